// The portable twins of native/redroot_hci.c.
import { readUint16 } from "../../bytes/integers.js";
import { ACL_DATA, ACL_HANDLE, ACL_LENGTH, PacketType } from "./packet.js";

/**
 * A view of `length` bytes that starts where `view` does. Use the result in place of `view`: the native one
 * changes `view` itself, and so allocates nothing. Throws a RangeError if the buffer is too short.
 */
export function withLength(view: Uint8Array, length: number): Uint8Array {
  return view.length === length ? view : new Uint8Array(view.buffer, view.byteOffset, length);
}

/** The handle and flags of a whole ACL packet, and -1 for anything else. */
export function aclHeader(packet: Uint8Array): number {
  const isWhole = packet[0] === PacketType.ACL && readUint16(packet, ACL_LENGTH) === packet.length - ACL_DATA;
  return isWhole ? readUint16(packet, ACL_HANDLE) : -1;
}
