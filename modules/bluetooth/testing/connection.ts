import { readUint16 } from "../../bytes/integers.js";
import { EventCode, HciError, LeEventCode } from "../hci/codes.js";
import {
  ACL_DATA,
  ACL_HANDLE,
  BOUNDARY_MASK,
  CONTINUATION,
  FIRST_FLUSHABLE,
  MIN_ACL_LENGTH,
  aclPacket,
  uint16,
} from "../hci/packet.js";
import { PacketQueue } from "../hci/queue.js";
import type { HostQueue } from "./host-queue.js";

export const MAX_DATA_LENGTH = 251;
const ENCRYPTION_OFF = 0;
const ENCRYPTION_ON = 1;

/** A data length and its air time in microseconds at 1 Mbit/s, as HCI reports the pair. */
export function octetsAndTime(octets: number): number[] {
  const overhead = 14;
  return [...uint16(octets), ...uint16((octets + overhead) * 8)];
}

/** One end of a connection between two virtual controllers (Vol 6, Part B, sections 4.5 and 5.1). */
export class Connection {
  readonly handle: number;
  readonly isCentral: boolean;
  peer!: Connection;
  /** The host's packets. Each takes one of the controller's buffers. */
  readonly outgoing = new PacketQueue();
  readonly #host: HostQueue;
  readonly #table: Map<number, Connection>;
  #txOctets = MIN_ACL_LENGTH;
  /** Whether the last packet sent is not yet complete, because the peer's host has no buffer for some of it. */
  #isLastHeld = false;
  #isEncrypted = false;
  /** The central's key, while it waits for the peripheral's. */
  #offeredKey: Uint8Array | undefined;

  /** Enters itself in `table`, under the lowest free handle. */
  constructor(host: HostQueue, table: Map<number, Connection>, isCentral: boolean) {
    this.handle = 1;
    while (table.has(this.handle)) this.handle++;
    table.set(this.handle, this);
    this.#host = host;
    this.#table = table;
    this.isCentral = isCentral;
  }

  get buffersInUse(): number {
    return this.outgoing.count + Number(this.#isLastHeld);
  }

  /** Sends what the peer has room for, cut to the data length, and reports what its host is sure to get. */
  transmit(): void {
    const { handle } = this.peer;
    const receiver = this.peer.#host;
    let count = Number(this.#isLastHeld);
    for (; this.outgoing.count > 0 && !receiver.isFull && !receiver.buffers.isHolding(handle); count++) {
      const packet = this.outgoing.shift();
      const isFirst = (readUint16(packet, ACL_HANDLE) & BOUNDARY_MASK) !== CONTINUATION;
      for (let at = ACL_DATA; at < packet.length; at += this.#txOctets) {
        const boundary = isFirst && at === ACL_DATA ? FIRST_FLUSHABLE : CONTINUATION;
        receiver.buffers.push(aclPacket(handle | boundary, packet.subarray(at, at + this.#txOctets)));
      }
    }
    this.#isLastHeld = receiver.buffers.isHolding(handle);
    count -= Number(this.#isLastHeld);
    if (count > 0)
      this.#host.event(EventCode.NUMBER_OF_COMPLETED_PACKETS, [1, ...uint16(this.handle), ...uint16(count)]);
  }

  /** Tells the peer's controller that this one may have room again. */
  wakePeer(): void {
    if (this.peer.buffersInUse > 0) this.peer.#host.turn.set(0);
  }

  /** Ends the connection, and tells each host why. */
  end(ownReason: number, peerReason: number): void {
    this.#close(ownReason);
    this.peer.#close(peerReason);
  }

  /** `parameters` are the interval, latency and supervision timeout. */
  update(parameters: number[]): void {
    for (const end of [this, this.peer])
      end.#host.leEvent(LeEventCode.CONNECTION_UPDATE_COMPLETE, [...end.#success(), ...parameters]);
  }

  setDataLength(txOctets: number): void {
    if (txOctets === this.#txOctets) return;
    this.#txOctets = txOctets;
    for (const end of [this, this.peer])
      end.#host.leEvent(LeEventCode.DATA_LENGTH_CHANGE, [
        ...uint16(end.handle),
        ...octetsAndTime(end.#txOctets),
        ...octetsAndTime(end.peer.#txOctets),
      ]);
  }

  /** At the central: asks the peripheral's host for its key. Returns an HCI status. */
  offerKey(randomAndDiversifier: Uint8Array, key: Uint8Array): number {
    if (!this.isCentral || this.#offeredKey) return HciError.COMMAND_DISALLOWED;
    this.#offeredKey = key.slice();
    this.peer.#host.leEvent(LeEventCode.LONG_TERM_KEY_REQUEST, [
      ...uint16(this.peer.handle),
      ...randomAndDiversifier,
    ]);
    return HciError.SUCCESS;
  }

  /** Whether the central is waiting for this peripheral's key. */
  get isKeyWanted(): boolean {
    return this.peer.#offeredKey !== undefined;
  }

  /** At the peripheral. With different keys neither side could check the other's first packet. */
  answerKey(key: Uint8Array | undefined): void {
    const central = this.peer;
    const offered = central.#offeredKey!;
    central.#offeredKey = undefined;
    if (key?.every((byte, at) => byte === offered[at])) {
      central.#encrypt();
      this.#encrypt();
    } else if (key) this.end(HciError.MIC_FAILURE, HciError.MIC_FAILURE);
    // A link that was encrypted may not go on in the clear (Vol 6, Part B, section 5.1.3.1).
    else if (this.#isEncrypted) this.end(HciError.KEY_MISSING, HciError.KEY_MISSING);
    else
      central.#host.event(EventCode.ENCRYPTION_CHANGE, [
        HciError.KEY_MISSING,
        ...uint16(central.handle),
        ENCRYPTION_OFF,
      ]);
  }

  #encrypt(): void {
    if (this.#isEncrypted) this.#host.event(EventCode.ENCRYPTION_KEY_REFRESH_COMPLETE, this.#success());
    else this.#host.event(EventCode.ENCRYPTION_CHANGE, [...this.#success(), ENCRYPTION_ON]);
    this.#isEncrypted = true;
  }

  #close(reason: number): void {
    this.#table.delete(this.handle);
    this.#host.event(EventCode.DISCONNECTION_COMPLETE, [...this.#success(), reason]);
    this.#host.buffers.forget(this.handle);
  }

  /** How most events about a connection begin. */
  #success(): number[] {
    return [HciError.SUCCESS, ...uint16(this.handle)];
  }
}
