// The layout of H4 packets: Core 5.4, Vol 4, Part A, section 2 and Part E, section 5.4.
// Every offset counts from the type byte.
import { readUint16, writeUint16 } from "../../bytes/integers.js";

export const PacketType = Object.freeze({ COMMAND: 1, ACL: 2, SCO: 3, EVENT: 4, ISO: 5 } as const);

export const COMMAND_OPCODE = 1;
export const COMMAND_PARAMETERS = 4;

export const EVENT_CODE = 1;
export const EVENT_PARAMETERS = 3;
/** In a Command Complete event. The other return parameters follow the status. */
export const COMPLETE_OPCODE = 4;
export const COMPLETE_STATUS = 6;

/** A connection handle in the low 12 bits, then the boundary and broadcast flags. */
export const ACL_HANDLE = 1;
export const ACL_LENGTH = 3;
export const ACL_DATA = 5;
export const HANDLE_BITS = 12;
export const HANDLE_MASK = 0x0fff;
export const MAX_HANDLE = 0x0eff;
export const BOUNDARY_MASK = 0x3000;
export const FIRST_NON_FLUSHABLE = 0x0000;
export const CONTINUATION = 0x1000;
export const FIRST_FLUSHABLE = 0x2000;
/** The least ACL data that any controller or host takes in one packet. */
export const MIN_ACL_LENGTH = 27;

/** By packet type: the size of the header with the type byte, and which bits of its end hold the length. */
const HEADER_SIZE: readonly number[] = Object.freeze([0, 4, 5, 4, 3, 5]);
const LENGTH_MASK: readonly number[] = Object.freeze([0, 0xff, 0xffff, 0xff, 0xff, 0x3fff]);
export const MAX_PACKET_SIZE = ACL_DATA + 0xffff;

/**
 * How many bytes the packet needs whose first `available` are in `bytes`: its header's size until that is
 * there, and then its whole size. An unknown type gives -1.
 */
export function packetSize(bytes: Uint8Array, available: number): number {
  if (available === 0) return 1;
  const header = HEADER_SIZE[bytes[0]];
  if (!header) return -1;
  if (available < header) return header;
  const mask = LENGTH_MASK[bytes[0]];
  return header + (mask === 0xff ? bytes[header - 1] : readUint16(bytes, header - 2) & mask);
}

/** Whether the type is known and the header's length is the true one. */
export function isWholePacket(packet: Uint8Array): boolean {
  return packetSize(packet, packet.length) === packet.length;
}

export function commandPacket(opcode: number, parameters: ArrayLike<number> = []): Uint8Array {
  const packet = new Uint8Array(COMMAND_PARAMETERS + parameters.length);
  packet[0] = PacketType.COMMAND;
  writeUint16(packet, COMMAND_OPCODE, opcode);
  packet[COMMAND_PARAMETERS - 1] = parameters.length;
  packet.set(parameters, COMMAND_PARAMETERS);
  return packet;
}

export function eventPacket(code: number, parameters: ArrayLike<number>): Uint8Array {
  const packet = new Uint8Array(EVENT_PARAMETERS + parameters.length);
  packet[0] = PacketType.EVENT;
  packet[EVENT_CODE] = code;
  packet[EVENT_PARAMETERS - 1] = parameters.length;
  packet.set(parameters, EVENT_PARAMETERS);
  return packet;
}

export function aclPacket(handleAndFlags: number, data: ArrayLike<number>): Uint8Array {
  const packet = new Uint8Array(ACL_DATA + data.length);
  writeAclHeader(packet, handleAndFlags, data.length);
  packet.set(data, ACL_DATA);
  return packet;
}

export function writeAclHeader(packet: Uint8Array, handleAndFlags: number, length: number): void {
  packet[0] = PacketType.ACL;
  writeUint16(packet, ACL_HANDLE, handleAndFlags);
  writeUint16(packet, ACL_LENGTH, length);
}

/** A 16-bit parameter's bytes, to spread into a list of parameters. */
export function uint16(value: number): number[] {
  return [value & 0xff, (value >> 8) & 0xff];
}
