// The specifiers that most logs use, printed straight to bytes. printf.ts prints the rest, and defines these.
import { TOKEN_PREFIX } from "../../modules/tokenizer/base64.js";
import type { Specifier } from "../../modules/tokenizer/format.js";
import { DEFAULT_PRECISION, EXACT_POWERS, roundToEven } from "../../modules/tokenizer/printf-float.js";
import type { Output } from "./output.js";

export const Shortcut = {
  NONE: 0,
  INT32: 1,
  UINT32: 2,
  INT64: 3,
  FIXED: 4,
  GENERAL: 5,
  STRING: 6,
  CHAR: 7,
} as const;
export type Shortcut = (typeof Shortcut)[keyof typeof Shortcut];

const SHORTCUTS: readonly [RegExp, Shortcut][] = [
  [/^%0?\d{0,2}[lzt]?[di]$/, Shortcut.INT32],
  [/^%0?\d{0,2}[lzt]?[uxX]$/, Shortcut.UINT32],
  [/^%0?\d{0,2}(ll|j)[di]$/, Shortcut.INT64],
  [/^%0?\d{0,2}(\.[1-9])?l?f$/, Shortcut.FIXED],
  [/^%l?g$/, Shortcut.GENERAL],
  [/^%s$/, Shortcut.STRING],
  [/^%c$/, Shortcut.CHAR],
];

const ascii = (text: string): Uint8Array => new TextEncoder().encode(text);
const LOWER_DIGITS = ascii("0123456789abcdef");
const UPPER_DIGITS = ascii("0123456789ABCDEF");
const [ZERO, SPACE, MINUS, POINT, TILDE] = ascii("0 -.~");
const POWERS = Float64Array.from(EXACT_POWERS);
/** The digits that always fit in 32 bits. */
const WORD_DIGITS = 9;

/** A specifier, with what its shortcut needs worked out beforehand. */
export class Conversion {
  readonly shortcut: Shortcut;
  readonly width: number;
  readonly places: number;
  readonly fillsWithZeros: boolean;
  readonly hexDigits: Uint8Array | undefined;

  constructor(readonly specifier: Specifier) {
    const { source, flags, width, precision, conversion } = specifier;
    this.shortcut = SHORTCUTS.find(([pattern]) => pattern.test(source))?.[1] ?? Shortcut.NONE;
    this.width = Number(width) | 0;
    this.places = Number(precision ?? DEFAULT_PRECISION) | 0;
    this.fillsWithZeros = flags === "0";
    this.hexDigits = conversion === "x" ? LOWER_DIGITS : conversion === "X" ? UPPER_DIGITS : undefined;
  }
}

/** The number of decimal digits in a 32-bit unsigned value. 1233 / 4096 is the logarithm of 2. */
function decimalLength(value: number): number {
  const least = ((32 - Math.clz32(value)) * 1233) >> 12;
  return value >= POWERS[least] ? least + 1 : least || 1;
}

/** Writes the low `count` decimal digits of a 32-bit unsigned value. */
function writeDecimal(output: Output, value: number, count: number): void {
  const bytes = output.reserve(count);
  const start = output.length;
  output.length += count;
  for (let at = start + count - 1, rest = value >>> 0; at >= start; at--, rest = (rest / 10) >>> 0)
    bytes[at] = ZERO + (rest % 10);
}

/** Writes the sign and the padding that go before `size` characters. */
function writeLead(output: Output, conversion: Conversion, isNegative: boolean, size: number): void {
  let padding = conversion.width - size - (isNegative ? 1 : 0);
  if (!conversion.fillsWithZeros) for (; padding > 0; padding--) output.byte(SPACE);
  if (isNegative) output.byte(MINUS);
  for (; padding > 0; padding--) output.byte(ZERO);
}

/** `value` is the argument's 32 bits, as a signed number. */
export function writeInt32(output: Output, conversion: Conversion, value: number): void {
  const { hexDigits } = conversion;
  const isNegative = value < 0 && conversion.shortcut !== Shortcut.UINT32;
  const magnitude = (isNegative ? -value : value) >>> 0;
  const count = hexDigits ? (35 - Math.clz32(value | 1)) >> 2 : decimalLength(magnitude);
  writeLead(output, conversion, isNegative, count);
  if (!hexDigits) return writeDecimal(output, magnitude, count);
  for (let shift = 4 * (count - 1); shift >= 0; shift -= 4) output.byte(hexDigits[(value >>> shift) & 0xf]);
}

/** `value` has at most 15 digits. */
export function writeInt64(output: Output, conversion: Conversion, value: number): void {
  const high = Math.floor(Math.abs(value) / POWERS[WORD_DIGITS]);
  if (!high) return writeInt32(output, conversion, value | 0);
  const count = decimalLength(high);
  writeLead(output, conversion, value < 0, count + WORD_DIGITS);
  writeDecimal(output, high, count);
  writeDecimal(output, Math.abs(value) - high * POWERS[WORD_DIGITS], WORD_DIGITS);
}

/** Writes a float32. Returns false, with nothing written, if it is too large or is not a number. */
export function writeFixed(output: Output, conversion: Conversion, value: number, places: number): boolean {
  const magnitude = Math.abs(value);
  if (!(magnitude < POWERS[WORD_DIGITS])) return false;
  let whole = Math.floor(magnitude);
  let fraction = roundToEven((magnitude - whole) * POWERS[places]);
  if (fraction === POWERS[places]) {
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

/** Writes a float32 as `%g` does, if that gives it digits on both sides of the point to round. */
export function writeGeneral(output: Output, conversion: Conversion, value: number): boolean {
  const magnitude = Math.abs(value);
  if (!(magnitude >= 1 && magnitude < POWERS[DEFAULT_PRECISION - 1])) return false;
  writeFixed(output, conversion, value, DEFAULT_PRECISION - decimalLength(Math.floor(magnitude)));
  while (output.bytes[output.length - 1] === ZERO) output.length--;
  if (output.bytes[output.length - 1] === POINT) output.length--;
  return true;
}

/** Whether a byte needs no decoding and no escaping, and cannot start a token. */
export function isPlain(byte: number): boolean {
  return byte >= SPACE && byte <= TILDE && byte !== TOKEN_PREFIX;
}

/** Copies a string. Returns false, with nothing written, unless all of it is plain. */
export function writePlain(output: Output, source: Uint8Array, start: number, end: number): boolean {
  const bytes = output.reserve(end - start);
  let length = output.length;
  for (; start < end; start++) if (!isPlain((bytes[length++] = source[start]))) return false;
  output.length = length;
  return true;
}
