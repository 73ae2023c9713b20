// The portable twins of native/redroot_hdlc.c.
import { CRC_SIZE, ESCAPE, ESCAPED_BIT, FLAG, maxFrameSize } from "./protocol.js";

const POLYNOMIAL = 0xedb88320;
const TABLE: readonly number[] = Object.freeze(
  Array.from({ length: 256 }, (_, entry) => {
    for (let bit = 0; bit < 8; bit++) entry = entry & 1 ? (entry >>> 1) ^ POLYNOMIAL : entry >>> 1;
    return entry;
  }),
);

function checkRange(length: number, start: number, end: number): void {
  if (start < 0 || end < start || end > length) throw new RangeError("range is outside the bytes");
}

function updateCrc(crc: number, bytes: Uint8Array, start: number, end: number): number {
  while (start < end) crc = TABLE[(crc ^ bytes[start++]) & 0xff] ^ (crc >>> 8);
  return crc;
}

/** zlib's CRC-32 of `bytes[start..end)`, as a signed number. Throws a RangeError for a bad range. */
export function crc32(bytes: Uint8Array, start: number, end: number): number {
  checkRange(bytes.length, start, end);
  return ~updateCrc(-1, bytes, start, end);
}

function writeEscaped(target: Uint8Array, at: number, byte: number): number {
  if (byte === FLAG || byte === ESCAPE) {
    target[at++] = ESCAPE;
    byte ^= ESCAPED_BIT;
  }
  target[at] = byte;
  return at + 1;
}

/**
 * Writes one frame of `header` and `payload[start..end)` at the start of `target`, and returns its size.
 * Throws a RangeError for a bad range, or if `target` is smaller than `maxFrameSize`.
 */
export function writeFrame(
  target: Uint8Array,
  header: Uint8Array,
  payload: Uint8Array,
  start: number,
  end: number,
): number {
  checkRange(payload.length, start, end);
  checkRange(target.length, 0, maxFrameSize(header.length, end - start));
  const crc = ~updateCrc(updateCrc(-1, header, 0, header.length), payload, start, end);
  let at = 0;
  target[at++] = FLAG;
  for (let index = 0; index < header.length; index++) at = writeEscaped(target, at, header[index]);
  while (start < end) at = writeEscaped(target, at, payload[start++]);
  for (let index = 0; index < CRC_SIZE; index++) at = writeEscaped(target, at, (crc >> (8 * index)) & 0xff);
  target[at++] = FLAG;
  return at;
}
