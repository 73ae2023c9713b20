// The portable twin of native/redroot_gatt.c.
import { writeUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { VALUE_HEADER_SIZE } from "./att.js";

/**
 * Writes a notification or an indication (Core Vol 3, Part F, 3.4.7), and returns its length. Throws a
 * RangeError if `target` is too small.
 */
export function writeValuePdu(target: Uint8Array, opcode: number, handle: number, value: Uint8Array): number {
  copyBytes(target, VALUE_HEADER_SIZE, value, 0, value.length);
  target[0] = opcode;
  writeUint16(target, 1, handle);
  return VALUE_HEADER_SIZE + value.length;
}
