// The controller's events about connections. Core Vol 4, Part E, 7.7. Offsets count from the H4 type byte.
import { readUint16 } from "../../bytes/integers.js";
import { logger } from "../../log/index.js";
import { EventCode, HciError, LeEventCode, Opcode } from "../hci/codes.js";
import { EVENT_CODE, EVENT_PARAMETERS, HANDLE_MASK, uint16 } from "../hci/packet.js";
import { ADDRESS_SIZE, RANDOM_ADDRESS } from "../security/address.js";
import { guard } from "../security/guard.js";
import { freezeGenerators } from "../security/preload.js";
import type { Advertiser } from "./advertiser.js";
import { attempt, type Procedure } from "./commands.js";
import { Link, type Stack } from "./link.js";

const log = logger("BLE");

/** In Disconnection Complete and the encryption events. */
const STATUS = EVENT_PARAMETERS;
const HANDLE = STATUS + 1;
const REASON = HANDLE + 2;
const IS_ENCRYPTED = HANDLE + 2;
/** In Number Of Completed Packets: a count, then a handle and a number for each. */
const COMPLETED_ENTRIES = EVENT_PARAMETERS + 1;
const COMPLETED_ENTRY_SIZE = 4;

/** An LE event begins with a status and a handle, or with only a handle. */
const LE_STATUS = EVENT_PARAMETERS + 1;
const HANDLE_AFTER_STATUS = LE_STATUS + 1;
const DATA_AFTER_STATUS = HANDLE_AFTER_STATUS + 2;
const LE_HANDLE = EVENT_PARAMETERS + 1;
const LE_DATA = LE_HANDLE + 2;

const ROLE = DATA_AFTER_STATUS;
const PEER_ADDRESS = ROLE + 1;
const PERIPHERAL_ROLE = 1;
/** The interval, the latency and the timeout. */
const PARAMETERS_SIZE = 6;
/** The two private addresses that the enhanced event has before its parameters. */
const ENHANCED_EXTRA = 12;
/** Rand and EDIV. */
const KEY_NAME_SIZE = 10;
/** Two intervals, the latency and the timeout. */
const REQUEST_SIZE = 8;

const PARAMETER_REQUEST = 0x06;
const LE_PARAMETER_REQUEST_REPLY = 0x2020;
const MAX_TX_OCTETS = 251;
const MAX_TX_MICROSECONDS = 2120;

/** A peripheral's connections. An event that is cut short, or is about no connection of ours, is ignored. */
export class Links {
  /** Replaced and never changed, so that a callback cannot upset a loop over it. */
  all: readonly Link[] = [];
  readonly #stack: Stack;
  readonly #advertiser: Advertiser;
  readonly #max: number;

  constructor(stack: Stack, advertiser: Advertiser, max: number) {
    this.#stack = stack;
    this.#advertiser = advertiser;
    this.#max = max;
  }

  find(handle: number): Link | undefined {
    const all = this.all;
    for (let at = 0; at < all.length; at++) if (all[at].handle === handle) return all[at];
    return undefined;
  }

  onEvent(event: Uint8Array): void {
    const code = event[EVENT_CODE];
    if (code === EventCode.NUMBER_OF_COMPLETED_PACKETS) return this.#onCompleted(event);
    if (code === EventCode.LE_META) return this.#onLeEvent(event);
    const link = this.#linkAt(event, HANDLE, code === EventCode.ENCRYPTION_KEY_REFRESH_COMPLETE ? 0 : 1);
    if (!link) return;
    const isOk = event[STATUS] === HciError.SUCCESS;
    if (code === EventCode.DISCONNECTION_COMPLETE && isOk) this.remove(link, event[REASON]);
    else if (code === EventCode.ENCRYPTION_CHANGE)
      link.smp.onEncryptionChange(isOk && event[IS_ENCRYPTED] !== 0);
    else if (code === EventCode.ENCRYPTION_KEY_REFRESH_COMPLETE) link.smp.onEncryptionChange(isOk);
  }

  remove(link: Link, reason: number): void {
    if (!this.all.includes(link)) return;
    this.#setAll(this.all.filter((other) => other !== link));
    this.#stack.controller.forget(link.handle);
    link.onDisconnected(reason);
    this.#advertiser.update(this.all.length);
  }

  /** The link whose handle is at `offset`, if `size` more bytes follow it. */
  #linkAt(event: Uint8Array, offset: number, size: number): Link | undefined {
    return event.length < offset + 2 + size ? undefined : this.find(readUint16(event, offset) & HANDLE_MASK);
  }

  #setAll(links: readonly Link[]): void {
    this.all = links;
    const share = Math.max(1, Math.floor(this.#stack.controller.sender.total / links.length));
    for (const link of links) link.outbox.link.share = share;
  }

  #onCompleted(event: Uint8Array): void {
    const { sender } = this.#stack.controller;
    for (
      let left = event[EVENT_PARAMETERS], at = COMPLETED_ENTRIES;
      left > 0;
      left--, at += COMPLETED_ENTRY_SIZE
    ) {
      const link = this.#linkAt(event, at, 2);
      if (link) sender.complete(link.outbox.link, readUint16(event, at + 2));
    }
    sender.resume();
  }

  #onLeEvent(event: Uint8Array): void {
    switch (event[EVENT_PARAMETERS]) {
      case LeEventCode.CONNECTION_COMPLETE:
        return this.#onConnection(event, PEER_ADDRESS + ADDRESS_SIZE);
      case LeEventCode.ENHANCED_CONNECTION_COMPLETE:
        return this.#onConnection(event, PEER_ADDRESS + ADDRESS_SIZE + ENHANCED_EXTRA);
      case LeEventCode.CONNECTION_UPDATE_COMPLETE: {
        const link = this.#linkAt(event, HANDLE_AFTER_STATUS, PARAMETERS_SIZE);
        if (!link || event[LE_STATUS] !== HciError.SUCCESS) return;
        link.setParameters(event, DATA_AFTER_STATUS);
        return link.onUpdate();
      }
      case LeEventCode.DATA_LENGTH_CHANGE: {
        const link = this.#linkAt(event, LE_HANDLE, 2);
        if (!link) return;
        link.dataLength = readUint16(event, LE_DATA);
        return link.onUpdate();
      }
      case LeEventCode.LONG_TERM_KEY_REQUEST: {
        const link = this.#linkAt(event, LE_HANDLE, KEY_NAME_SIZE);
        const key = link?.smp.offerKey(event.subarray(LE_DATA, LE_DATA + KEY_NAME_SIZE).some(Boolean));
        return link?.command(
          key ? Opcode.LE_LONG_TERM_KEY_REPLY : Opcode.LE_LONG_TERM_KEY_NEGATIVE_REPLY,
          key,
        );
      }
      case PARAMETER_REQUEST: {
        // Whatever the central asks for, with no wish about the length of a connection event.
        const reply = [...event.subarray(LE_DATA, LE_DATA + REQUEST_SIZE), ...uint16(0), ...uint16(0)];
        return this.#linkAt(event, LE_HANDLE, REQUEST_SIZE)?.command(LE_PARAMETER_REQUEST_REPLY, reply);
      }
    }
  }

  #onConnection(event: Uint8Array, parametersAt: number): void {
    if (event.length < parametersAt + PARAMETERS_SIZE) return;
    this.#advertiser.onStopped();
    if (event[LE_STATUS] === HciError.SUCCESS) this.#add(event, parametersAt);
    this.#advertiser.update(this.all.length);
  }

  #add(event: Uint8Array, parametersAt: number): void {
    const { controller, callbacks, gatt } = this.#stack;
    const handle = readUint16(event, HANDLE_AFTER_STATUS) & HANDLE_MASK;
    const stale = this.find(handle);
    if (stale) this.remove(stale, HciError.CONNECTION_TIMEOUT);
    if (!controller.isReady) return;
    if (this.all.length >= this.#max || event[ROLE] !== PERIPHERAL_ROLE || gatt.isClosed)
      return controller.run(turnAway(handle));
    const address = event.slice(PEER_ADDRESS, PEER_ADDRESS + ADDRESS_SIZE);
    // Types 2 and 3 are the same two, as resolved by the controller.
    address[0] &= RANDOM_ADDRESS;
    const link = new Link(this.#stack, handle, address);
    link.setParameters(event, parametersAt);
    this.#setAll([...this.all, link]);
    log.info("Peer %d connected from %s", link.peerId, link.address);
    guard(() => callbacks.onConnect?.(link));
    if (controller.info!.hasDataLength)
      link.command(Opcode.LE_SET_DATA_LENGTH, [...uint16(MAX_TX_OCTETS), ...uint16(MAX_TX_MICROSECONDS)]);
    // Its subscriptions come back only with encryption, which some centrals would not start by themselves.
    if (link.smp.bond) link.requestSecurity();
  }
}

function* turnAway(handle: number): Procedure {
  yield* attempt(Opcode.DISCONNECT, [...uint16(handle), HciError.REMOTE_USER_TERMINATED]);
}

freezeGenerators(turnAway);
