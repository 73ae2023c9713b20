// The specifiers that most logs use, printed straight to bytes. printf.ts prints the rest, and defines these.
import type { Specifier } from "../../modules/tokenizer/format.js";
import { EXACT_POWERS, roundToEven } from "../../modules/tokenizer/printf-float.js";
import type { Output } from "./output.js";

export const Shortcut = { NONE: 0, SIGNED: 1, UNSIGNED: 2, FIXED: 3, STRING: 4 } as const;
export type Shortcut = (typeof Shortcut)[keyof typeof Shortcut];

const ascii = (text: string): Uint8Array => new TextEncoder().encode(text);
const LOWER_DIGITS = ascii("0123456789abcdef");
const UPPER_DIGITS = ascii("0123456789ABCDEF");
const [ZERO, SPACE, MINUS, POINT, TILDE] = ascii("0 -.~");
const MAX_INT32 = 2 ** 31 - 1;

/** A specifier, with what its shortcut needs worked out beforehand. */
export class Conversion {
  readonly shortcut: Shortcut = Shortcut.NONE;
  readonly width: number = 0;
  readonly places: number = 0;
  readonly fillsWithZeros: boolean;
  readonly hexDigits: Uint8Array | undefined;

  constructor(readonly specifier: Specifier) {
    const { source, flags, width, precision, conversion } = specifier;
    this.fillsWithZeros = flags === "0";
    this.hexDigits = conversion === "x" ? LOWER_DIGITS : conversion === "X" ? UPPER_DIGITS : undefined;
    if (source === "%s") this.shortcut = Shortcut.STRING;
    else if (/^%0?\d{0,2}[lzt]?[di]$/.test(source)) this.shortcut = Shortcut.SIGNED;
    else if (/^%0?\d{0,2}[lzt]?[uxX]$/.test(source)) this.shortcut = Shortcut.UNSIGNED;
    else if (/^%0?\d{0,2}(\.[1-9])?l?f$/.test(source)) this.shortcut = Shortcut.FIXED;
    if (typeof width === "number") this.width = width;
    if (this.shortcut === Shortcut.FIXED) this.places = Number(precision ?? 6);
  }
}

function decimalLength(value: number): number {
  let length = 1;
  while (value >= EXACT_POWERS[length]) length++;
  return length;
}

/** Writes the low `count` decimal digits of a 32-bit unsigned value. */
function writeDecimal(output: Output, value: number, count: number): void {
  const bytes = output.reserve(count);
  const start = output.length;
  output.length += count;
  for (let at = start + count - 1; at >= start; at--) {
    const rest = (value / 10) | 0;
    bytes[at] = ZERO + value - rest * 10;
    value = rest;
  }
}

/** Writes the sign and the padding that go before `size` characters. */
function writeLead(output: Output, conversion: Conversion, isNegative: boolean, size: number): void {
  let padding = conversion.width - size - (isNegative ? 1 : 0);
  if (!conversion.fillsWithZeros) for (; padding > 0; padding--) output.byte(SPACE);
  if (isNegative) output.byte(MINUS);
  for (; padding > 0; padding--) output.byte(ZERO);
}

/** `value` is the argument's 32 bits, as a signed number. */
export function writeInteger(output: Output, conversion: Conversion, value: number): void {
  const { hexDigits } = conversion;
  if (hexDigits) {
    const count = (35 - Math.clz32(value | 1)) >> 2;
    writeLead(output, conversion, false, count);
    for (let shift = 4 * (count - 1); shift >= 0; shift -= 4) output.byte(hexDigits[(value >>> shift) & 0xf]);
    return;
  }
  const isNegative = value < 0 && conversion.shortcut === Shortcut.SIGNED;
  const magnitude = isNegative ? -value : value >>> 0;
  const count = decimalLength(magnitude);
  writeLead(output, conversion, isNegative, count);
  writeDecimal(output, magnitude, count);
}

/** Writes a float32. Returns false, with nothing written, if it is too large or is not a number. */
export function writeFixed(output: Output, conversion: Conversion, value: number): boolean {
  const magnitude = Math.abs(value);
  if (!(magnitude < MAX_INT32)) return false;
  const { places } = conversion;
  let whole = Math.floor(magnitude);
  let fraction = roundToEven((magnitude - whole) * EXACT_POWERS[places]);
  if (fraction === EXACT_POWERS[places]) {
    whole++;
    fraction = 0;
  }
  const count = decimalLength(whole);
  writeLead(output, conversion, value < 0 || Object.is(value, -0), count + 1 + places);
  writeDecimal(output, whole, count);
  output.byte(POINT);
  writeDecimal(output, fraction, places);
  return true;
}

/** Copies a string. Returns false, with nothing written, unless all of it is printable ASCII. */
export function writeAscii(output: Output, bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] < SPACE || bytes[at] > TILDE) return false;
  output.copy(bytes, start, end);
  return true;
}
