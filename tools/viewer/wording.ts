// The pieces of a packet's one-line summary.

const ACRONYMS = /\b(Le|Bd|Addr|Tx|Mtu|Pdu|Mic|Ccc|Bos|Oob|V2)\b/g;
const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));
/** An event keeps this much of its packet. The capture file has the rest. */
const MAX_KEPT_BYTES = 512;

export function hex(value: number, digits = 2): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}

export function byteCount(count: number): string {
  return count === 1 ? "1 byte" : `${count} bytes`;
}

export function hexBytes(bytes: Uint8Array): string {
  const kept = Array.from(bytes.subarray(0, MAX_KEPT_BYTES), (byte) => HEX_BYTES[byte]);
  if (bytes.length > MAX_KEPT_BYTES) kept.push("…");
  return kept.join(" ");
}

/** Turns a table of codes into their titles: both `LE_RAND` and `GetStatus` become words. */
export function titles(codes: Readonly<Record<string, number>>): ReadonlyMap<number, string> {
  const title = (name: string): string =>
    name
      .replace(/(?<=[a-z])(?=[A-Z\d])|_/g, " ")
      .replace(/\B[A-Z]+/g, (rest) => rest.toLowerCase())
      .replace(ACRONYMS, (word) => word.toUpperCase());
  return new Map(Object.entries(codes).map(([name, code]) => [code, title(name)]));
}
