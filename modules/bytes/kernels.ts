// The portable twins of native/redroot_bytes.c.

/**
 * Copies `source[start..end)` to `target` at `offset`; the two may overlap. Throws a RangeError if a range
 * is outside its array. The native one allocates nothing, where `subarray` would.
 */
export function copyBytes(
  target: Uint8Array,
  offset: number,
  source: Uint8Array,
  start: number,
  end: number,
): void {
  if (start < 0 || end < start || end > source.length) throw new RangeError("range is outside the bytes");
  target.set(end - start === source.length ? source : source.subarray(start, end), offset);
}

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const DIGITS: readonly number[] = Object.freeze(Array.from(ALPHABET, (digit) => digit.charCodeAt(0)));
const PADDING = 0x3d;

/**
 * Writes `source[start..end)` as padded Base64 (RFC 4648) to `target` at `offset`, and returns the offset
 * after it. Throws a RangeError if a range is outside its array.
 */
export function encodeBase64(
  target: Uint8Array,
  offset: number,
  source: Uint8Array,
  start: number,
  end: number,
): number {
  if (start < 0 || end < start || end > source.length) throw new RangeError("range is outside the bytes");
  if (offset < 0 || offset + Math.ceil((end - start) / 3) * 4 > target.length)
    throw new RangeError("range is outside the bytes");
  for (let at = start; at < end; at += 3) {
    const left = end - at;
    const group = (source[at] << 16) | (left > 1 ? source[at + 1] << 8 : 0) | (left > 2 ? source[at + 2] : 0);
    target[offset++] = DIGITS[group >> 18];
    target[offset++] = DIGITS[(group >> 12) & 63];
    target[offset++] = left > 1 ? DIGITS[(group >> 6) & 63] : PADDING;
    target[offset++] = left > 2 ? DIGITS[group & 63] : PADDING;
  }
  return offset;
}
