import { readUint16 } from "../../bytes/integers.js";
import {
  ACL_DATA,
  ACL_HANDLE,
  CONTINUATION,
  BOUNDARY_MASK,
  MIN_ACL_LENGTH,
  aclPacket,
  uint16,
} from "../hci/packet.js";
import { PacketQueue } from "../hci/queue.js";
import { PDU_HEADER_SIZE } from "../l2cap/frame.js";

/** The fragments of a PDU, kept byte for byte until a listener has decided, and then until they have gone. */
export class HeldPdu extends PacketQueue {
  /** Whether the fragments are to be forwarded. */
  isReleased = false;

  /** Whether it may grow. Twice the payload leaves room for the headers of all but absurdly small fragments. */
  hasRoomFor(maxPayloadSize: number): boolean {
    return this.byteLength < 2 * maxPayloadSize;
  }

  release(): void {
    this.isReleased = this.count > 0;
  }

  override shift(): Uint8Array {
    const fragment = super.shift();
    if (this.count === 0) {
      this.isReleased = false;
      this.clear();
    }
    return fragment;
  }

  /** Swaps in another payload, in fragments no larger than those that the sender chose. */
  replace(cid: number, payload: Uint8Array): void {
    const first = this.shift();
    let size = Math.max(MIN_ACL_LENGTH, first.length - ACL_DATA);
    while (this.count > 0) size = Math.max(size, this.shift().length - ACL_DATA);

    const pdu = new Uint8Array(PDU_HEADER_SIZE + payload.length);
    pdu.set([...uint16(payload.length), ...uint16(cid)]);
    pdu.set(payload, PDU_HEADER_SIZE);
    const header = readUint16(first, ACL_HANDLE);
    for (let at = 0; at < pdu.length; at += size)
      this.push(
        aclPacket(at ? (header & ~BOUNDARY_MASK) | CONTINUATION : header, pdu.subarray(at, at + size)),
      );
  }
}
