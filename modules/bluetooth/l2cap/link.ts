import { writeUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { PacketBuffer } from "../hci/buffer.js";
import { ACL_DATA, CONTINUATION, FIRST_NON_FLUSHABLE, writeAclHeader } from "../hci/packet.js";
import { PACKET_PAYLOAD, PDU_CID, PDU_LENGTH } from "./frame.js";

/** The outgoing side of one connection: the PDU that is being sent, cut into ACL fragments. */
export class AclLink {
  readonly handle: number;
  /** Packets that the controller has not reported complete. The AclSender keeps it. */
  inFlight = 0;
  /** The most buffers that it may hold, so that a peer that has gone quiet cannot stall the others. */
  share = Infinity;
  /** Whether a PDU has fragments left to send. Nothing else may go out on the link until it has none. */
  isMidPdu = false;
  readonly #buffer = new PacketBuffer();
  /** The part of the buffer that is still to send. */
  #start = 0;
  #end = 0;

  constructor(handle: number) {
    this.handle = handle;
  }

  /** For a PduSource: opens a PDU. Write its `length` bytes of payload into the result, at PACKET_PAYLOAD. */
  beginPdu(cid: number, length: number): Uint8Array {
    const bytes = this.#buffer.reserve((this.#end = PACKET_PAYLOAD + length));
    writeUint16(bytes, ACL_DATA + PDU_LENGTH, length);
    writeUint16(bytes, ACL_DATA + PDU_CID, cid);
    this.#start = ACL_DATA;
    this.isMidPdu = true;
    return bytes;
  }

  /** For the AclSender: the next H4 packet of the open PDU, valid until the next call. */
  nextFragment(maxLength: number): Uint8Array {
    const bytes = this.#buffer.bytes;
    const start = this.#start;
    const length = this.#end - start < maxLength ? this.#end - start : maxLength;
    // A later fragment moves down over those that have gone, to sit behind the same header.
    if (start > ACL_DATA) copyBytes(bytes, ACL_DATA, bytes, start, start + length);
    writeAclHeader(bytes, this.handle | (start > ACL_DATA ? CONTINUATION : FIRST_NON_FLUSHABLE), length);
    this.isMidPdu = (this.#start += length) < this.#end;
    return this.#buffer.view(ACL_DATA + length);
  }

  /** For the AclSender: a packet is about to go. */
  countPacket(): void {
    this.inFlight++;
  }

  /** A link that is shared with another sender says here when a PDU may start. */
  mayBeginPdu(): boolean {
    return this.inFlight < this.share;
  }

  /** The last fragment of a PDU has gone. */
  onPduSent(): void {}
}
