import { readUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { PacketBuffer } from "../hci/buffer.js";
import { ACL_DATA, ACL_HANDLE, BOUNDARY_MASK, CONTINUATION } from "../hci/packet.js";
import { PDU_CID, PDU_HEADER_SIZE, PDU_LENGTH } from "./frame.js";

export const Recombined = Object.freeze({
  /** More fragments must follow. */
  PARTIAL: 0,
  /** The PDU is whole: read `cid` and `payload`. */
  COMPLETE: 1,
  /** The PDU has ended, but was over the limit. `payload` is as much of it as the limit allows. */
  TOO_LONG: 2,
  /** The fragment continues nothing, or runs past the end of its PDU, which is dropped. */
  INVALID: 3,
} as const);
export type Recombined = (typeof Recombined)[keyof typeof Recombined];

/**
 * Joins the ACL fragments of one direction of one link into PDUs (Vol 3, Part A, section 7.2.2). They may
 * be cut anywhere, in the header too. A new start drops an unfinished PDU.
 */
export class Recombiner {
  /** The largest payload to keep, which bounds the memory. Change it only between PDUs. */
  maxPayloadSize: number;
  readonly #header = new Uint8Array(PDU_HEADER_SIZE);
  readonly #payload = new PacketBuffer();
  /** The PDU's bytes so far, with the header; -1 between PDUs. */
  #received = -1;

  constructor(maxPayloadSize: number) {
    this.maxPayloadSize = maxPayloadSize;
  }

  /** The channel of the PDU that has just ended. */
  get cid(): number {
    return readUint16(this.#header, PDU_CID);
  }

  /** The payload of the PDU that has just ended, valid until the next `push`. */
  get payload(): Uint8Array {
    return this.#payload.view(Math.min(readUint16(this.#header, PDU_LENGTH), this.maxPayloadSize));
  }

  /** Takes one whole H4 ACL packet. */
  push(packet: Uint8Array): Recombined {
    let received = (readUint16(packet, ACL_HANDLE) & BOUNDARY_MASK) === CONTINUATION ? this.#received : 0;
    if (received < 0) return Recombined.INVALID;
    let at = ACL_DATA;
    while (received < PDU_HEADER_SIZE && at < packet.length) this.#header[received++] = packet[at++];
    this.#received = received + packet.length - at;
    if (received < PDU_HEADER_SIZE) return Recombined.PARTIAL;

    const length = readUint16(this.#header, PDU_LENGTH);
    const offset = received - PDU_HEADER_SIZE;
    const end = offset + packet.length - at;
    const kept = Math.min(length, this.maxPayloadSize);
    const count = Math.min(end, kept) - offset;
    if (count > 0) copyBytes(this.#payload.reserve(kept), offset, packet, at, at + count);
    if (end < length) return Recombined.PARTIAL;
    this.#received = -1;
    if (end > length) return Recombined.INVALID;
    return kept < length ? Recombined.TOO_LONG : Recombined.COMPLETE;
  }
}
