// The portable twins of native/redroot_proxy.c.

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
