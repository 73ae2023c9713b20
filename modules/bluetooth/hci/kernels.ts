// The portable twins of native/redroot_hci.c.
import { readUint16 } from "../../bytes/integers.js";
import { EventCode } from "./codes.js";
import { ROW_COUNT, ROW_SIZE } from "./layouts.js";
import {
  ACL_DATA,
  ACL_HANDLE,
  ACL_LENGTH,
  EVENT_CODE,
  EVENT_PARAMETERS,
  HANDLE_BITS,
  HANDLE_MASK,
  PacketType,
  isWholePacket,
} from "./packet.js";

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

/**
 * For a whole Number Of Completed Packets event with one row, its handle, with the count above that from bit
 * HANDLE_BITS. For anything else, -1.
 */
export function completedRow(packet: Uint8Array): number {
  const row = EVENT_PARAMETERS + 1;
  const isEvent =
    packet[0] === PacketType.EVENT && packet[EVENT_CODE] === EventCode.NUMBER_OF_COMPLETED_PACKETS;
  if (
    !isEvent ||
    packet.length !== row + ROW_SIZE ||
    packet[EVENT_PARAMETERS] !== 1 ||
    !isWholePacket(packet)
  )
    return -1;
  return (readUint16(packet, row) & HANDLE_MASK) | (readUint16(packet, row + ROW_COUNT) << HANDLE_BITS);
}
