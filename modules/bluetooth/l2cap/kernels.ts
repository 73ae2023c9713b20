// The portable twin of native/redroot_l2cap.c.
import { writeUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { ACL_DATA, writeAclHeader } from "../hci/packet.js";
import { PACKET_PAYLOAD, PDU_CID, PDU_LENGTH } from "./frame.js";

/**
 * Writes an H4 packet that holds one whole PDU, whose payload is `prefix` and then `rest`. Returns its size,
 * or 0 if `target` is too small, in which case nothing is written.
 */
export function writeFrame(
  target: Uint8Array,
  handleAndFlags: number,
  cid: number,
  prefix: Uint8Array,
  rest: Uint8Array,
): number {
  const size = PACKET_PAYLOAD + prefix.length + rest.length;
  if (size > target.length) return 0;
  copyBytes(target, PACKET_PAYLOAD + prefix.length, rest, 0, rest.length);
  copyBytes(target, PACKET_PAYLOAD, prefix, 0, prefix.length);
  writeAclHeader(target, handleAndFlags, size - ACL_DATA);
  writeUint16(target, ACL_DATA + PDU_LENGTH, size - PACKET_PAYLOAD);
  writeUint16(target, ACL_DATA + PDU_CID, cid);
  return size;
}
