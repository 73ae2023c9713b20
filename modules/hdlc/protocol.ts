// Pigweed's HDLC: flag, address, control, payload, CRC-32, flag. Only unnumbered information frames exist.

export const FLAG = 0x7e;
export const ESCAPE = 0x7d;
/** An escaped byte travels as ESCAPE, then itself with this bit flipped. */
export const ESCAPED_BIT = 0x20;
export const UI_CONTROL = 0x03;
export const CRC_SIZE = 4;
export const MAX_ADDRESS_SIZE = 10;

/** Up to 64 bits. A decoder gives a bigint only past 2^53. */
export type Address = number | bigint;

/** The most that a frame can take on the wire, which is when every byte needs escaping. */
export function maxFrameSize(headerSize: number, payloadSize: number): number {
  return 2 + 2 * (headerSize + payloadSize + CRC_SIZE);
}

/** The address, in seven-bit groups with bit 0 set on the last, and the control byte. */
export function encodeHeader(address: Address): Uint8Array {
  const bytes: number[] = [];
  if (typeof address === "bigint" ? BigInt.asUintN(64, address) !== address : !isIndex(address))
    throw new RangeError(`an HDLC address is a whole number below 2^64, not ${address}`);
  // Firmware that strips BigInt can still use every address that is a number.
  if (typeof address === "bigint")
    for (; address > 0x7f; address >>= 7n) bytes.push(Number(address & 0x7fn) << 1);
  else for (; address > 0x7f; address = Math.floor(address / 0x80)) bytes.push((address & 0x7f) << 1);
  return Uint8Array.of(...bytes, (Number(address) << 1) | 1, UI_CONTROL);
}

function isIndex(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 0;
}

/** The address in `bytes[0..size)`. */
export function decodeAddress(bytes: Uint8Array, size: number): Address {
  let address = 0;
  for (let at = size - 1; at >= 0; at--) address = address * 0x80 + (bytes[at] >> 1);
  if (Number.isSafeInteger(address)) return address;
  return bytes.subarray(0, size).reduceRight((high, byte) => (high << 7n) | BigInt(byte >> 1), 0n);
}
