// The portable twins of native/redroot_proxy.c.
import { readUint16 } from "../../bytes/integers.js";
import { ACL_DATA, ACL_HANDLE, BOUNDARY_MASK, CONTINUATION } from "../hci/packet.js";
import { PACKET_PAYLOAD, PDU_CID, PDU_LENGTH } from "../l2cap/frame.js";

/** x^8 + x^2 + x + 1, reflected. */
const POLYNOMIAL = 0xe0;

/**
 * RFCOMM's frame check sequence over `bytes[start..end)` (TS 07.10, section 5.2.1.6). Throws a RangeError
 * if the range is outside the array.
 */
export function rfcommFcs(bytes: Uint8Array, start: number, end: number): number {
  if (start < 0 || end < start || end > bytes.length) throw new RangeError("range is outside the bytes");
  let crc = 0xff;
  for (let at = start; at < end; at++) {
    crc ^= bytes[at];
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ POLYNOMIAL : crc >> 1;
  }
  return crc ^ 0xff;
}

function isContinuation(packet: Uint8Array): boolean {
  return packet.length >= ACL_DATA && (readUint16(packet, ACL_HANDLE) & BOUNDARY_MASK) === CONTINUATION;
}

/** The CID of the PDU that an ACL packet opens. It is -1 for a continuation, or if the CID is cut off. */
export function openedCid(packet: Uint8Array): number {
  return packet.length < PACKET_PAYLOAD || isContinuation(packet)
    ? -1
    : readUint16(packet, ACL_DATA + PDU_CID);
}

/**
 * How many bytes of its PDU are still to come after an ACL packet, if `before` were before it. It is -1 if
 * the packet opens a PDU and has only part of its header.
 */
export function remainingAfter(packet: Uint8Array, before: number): number {
  if (isContinuation(packet)) return Math.max(0, before + ACL_DATA - packet.length);
  if (packet.length < PACKET_PAYLOAD) return -1;
  return Math.max(0, readUint16(packet, ACL_DATA + PDU_LENGTH) + PACKET_PAYLOAD - packet.length);
}
