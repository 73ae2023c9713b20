// Unsigned LEB128, as protobuf and Pigweed use it. The caller makes sure that there is room.

export const MAX_VARINT64_SIZE = 10;

/** The encoded size of a whole number from 0 to 2^53. */
export function varintSize(value: number): number {
  let size = 1;
  for (; value >= 0x80; value /= 0x80) size++;
  return size;
}

/** Writes a whole number from 0 to 2^53, and returns the offset after it. */
export function writeVarint(bytes: Uint8Array, offset: number, value: number): number {
  for (; value >= 0x80; value = Math.floor(value / 0x80)) bytes[offset++] = (value & 0x7f) | 0x80;
  bytes[offset++] = value;
  return offset;
}

/** The offset after the varint at `offset`, or -1 if it passes `end` or ten bytes. */
export function varintEnd(bytes: Uint8Array, offset: number, end: number): number {
  const limit = Math.min(end, offset + MAX_VARINT64_SIZE);
  while (offset < limit) if (bytes[offset++] < 0x80) return offset;
  return -1;
}

/** Reads a varint that `varintEnd` has accepted. The value is exact up to 2^53. */
export function readVarint(bytes: Uint8Array, offset: number): number {
  let value = 0;
  for (let scale = 1; ; scale *= 0x80) {
    const byte = bytes[offset++];
    value += (byte & 0x7f) * scale;
    if (!(byte & 0x80)) return value;
  }
}
