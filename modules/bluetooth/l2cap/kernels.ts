// The portable twin of native/redroot_l2cap.c.
import { writeUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { ACL_DATA, writeAclHeader } from "../hci/packet.js";
import { PACKET_PAYLOAD, PDU_CID, PDU_LENGTH } from "./frame.js";

/**
 * Writes an H4 packet that holds one whole PDU, whose payload is any `prefix` and then `bytes[0..length)`.
 * Returns its size, or 0 if `target` is too small, in which case nothing is written. Throws a RangeError if
 * the range is outside `bytes`.
 */
export function writeFrame(
  target: Uint8Array,
  handleAndFlags: number,
  cid: number,
  bytes: Uint8Array,
  length: number,
  prefix?: Uint8Array,
): number {
  if (length < 0 || length > bytes.length) throw new RangeError("range is outside the bytes");
  const size = PACKET_PAYLOAD + (prefix?.length ?? 0) + length;
  if (size > target.length) return 0;
  copyBytes(target, size - length, bytes, 0, length);
  if (prefix) copyBytes(target, PACKET_PAYLOAD, prefix, 0, prefix.length);
  writeAclHeader(target, handleAndFlags, size - ACL_DATA);
  writeUint16(target, ACL_DATA + PDU_LENGTH, size - PACKET_PAYLOAD);
  writeUint16(target, ACL_DATA + PDU_CID, cid);
  return size;
}
