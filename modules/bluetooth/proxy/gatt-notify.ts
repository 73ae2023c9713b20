import { writeUint16 } from "../../bytes/integers.js";
import type { Status } from "../../status/status.js";
import { Cid, PACKET_PAYLOAD } from "../l2cap/frame.js";
import { Channel, type ChannelSettings, QUEUE_DEPTH } from "./channel.js";
import type { Link } from "./link.js";

// ATT_HANDLE_VALUE_NTF: Vol 3, Part F, sections 3.2.9 and 3.4.7.1.
const OPCODE = 0x1b;
const HEADER_SIZE = 3;
const MAX_VALUE_SIZE = 512;

export class GattNotifyChannel extends Channel {
  readonly #attributeHandle: number;

  constructor(link: Link, attributeHandle: number, onEvent: ChannelSettings["onEvent"]) {
    // It takes nothing from the peer, so it has no CID that another channel could clash with.
    super(link, { localCid: 0, remoteCid: 0, maxPayloadSize: MAX_VALUE_SIZE, onEvent });
    this.#attributeHandle = attributeHandle;
  }

  override takePdu(): boolean {
    return this.payloads.count > 0 && this.notify(this.#attributeHandle);
  }

  /** Sends the oldest payload as this attribute's value. */
  protected notify(attributeHandle: number): true {
    const length = this.payloads.nextLength;
    const pdu = this.link.beginPdu(Cid.ATT, HEADER_SIZE + length);
    pdu[PACKET_PAYLOAD] = OPCODE;
    writeUint16(pdu, PACKET_PAYLOAD + 1, attributeHandle);
    this.payloads.read(pdu, PACKET_PAYLOAD + HEADER_SIZE, length);
    return true;
  }
}

/** A link's one channel for `sendGattNotify`, where each value has its own attribute. */
export class AnyAttributeChannel extends GattNotifyChannel {
  /** The attribute of each waiting value, as a ring. */
  readonly #attributes = new Uint16Array(QUEUE_DEPTH);
  #head = 0;

  constructor(link: Link) {
    super(link, 0, undefined);
  }

  writeTo(attributeHandle: number, value: Uint8Array): Status {
    if (this.hasRoom()) this.#attributes[(this.#head + this.payloads.count) % QUEUE_DEPTH] = attributeHandle;
    return this.write(value);
  }

  override takePdu(): boolean {
    if (this.payloads.count === 0) return false;
    const attributeHandle = this.#attributes[this.#head];
    this.#head = (this.#head + 1) % QUEUE_DEPTH;
    return this.notify(attributeHandle);
  }
}
