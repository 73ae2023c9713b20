// The portable twin of native/redroot_tokenizer.c. What only it needs is here, so that firmware leaves it out.
import { writeUint32 } from "../bytes/integers.js";
import { copyBytes } from "../bytes/kernels.js";
import { encodeUtf8 } from "../bytes/utf8.js";
import { COUNT_BITS, COUNT_MASK, MAX_ARGS, TOKEN_SIZE, TYPE_BITS, TYPE_MASK } from "./arguments.js";
import { MAX_STRING_SIZE, NULL_POINTERS, STRING_CUT, TEMPLATE, numberOf, textOf } from "./arguments.js";
import { ArgType } from "./format.js";

function isInt32(value: unknown): boolean {
  return typeof value === "number" && (value | 0) === value;
}

/** The text, number or bigint that travels. This is the only step that runs the caller's code. */
function convert(value: unknown, type: number, numbers: number): string | number | bigint {
  if (type !== ArgType.STRING)
    return typeof value === "bigint" && type !== ArgType.FLOAT ? value : numberOf(value);
  if (numbers & TEMPLATE) return `${value}`;
  return value === null && numbers & NULL_POINTERS ? "NULL" : textOf(value);
}

/** Writes the zigzag varint of a 64-bit integer, given as two 32-bit halves. */
function encodeInteger(bytes: Uint8Array, start: number, end: number, low: number, high: number): number {
  const sign = high >> 31;
  high = ((high << 1) | (low >>> 31)) ^ sign;
  low = (low << 1) ^ sign;
  const bits = high ? 64 - Math.clz32(high) : 32 - Math.clz32(low | 1);
  const last = start + Math.ceil(bits / 7) - 1;
  if (last >= end) return ~start;
  for (let at = start; at < last; at++) {
    bytes[at] = low | 0x80;
    low = (low >>> 7) | (high << 25);
    high >>>= 7;
  }
  bytes[last] = low;
  return last + 1;
}

/** A float32's bits. A Float32Array would be simpler, but a preloaded module cannot keep one. */
function floatBits(value: number): number {
  if (Number.isNaN(value)) return 0x7fc00000;
  const sign = value < 0 || Object.is(value, -0) ? 0x80000000 : 0;
  // XS's fround returns a 32-bit integer as it is, so one is made a fraction first.
  const size = Math.abs(isInt32(value) ? Math.fround(value / 2 ** 32) * 2 ** 32 : Math.fround(value));
  if (size === Infinity) return sign | 0x7f800000;
  // Rounding in log2 may put the exponent one too high.
  let exponent = Math.max(Math.floor(Math.log2(size)), -126);
  if (exponent > -126 && size < 2 ** exponent) exponent--;
  return sign | (((exponent + 126) << 23) + size * 2 ** (23 - exponent));
}

function encodeString(bytes: Uint8Array, at: number, end: number, value: string): number {
  if (at >= end) return ~at;
  const text = encodeUtf8(value);
  const wanted = Math.min(text.length, MAX_STRING_SIZE);
  const size = Math.min(wanted, end - at - 1);
  bytes[at++] = size < text.length ? size | STRING_CUT : size;
  copyBytes(bytes, at, text, 0, size);
  return size < wanted ? ~(at + size) : at + size;
}

/**
 * Writes one converted argument at `at`, and returns the offset after it. If `end` stops it, the result is that
 * offset's complement: a string shrinks to fit, and a number is left out.
 */
function encodeArgument(bytes: Uint8Array, at: number, end: number, type: number, value: unknown): number {
  if (type === ArgType.STRING) return encodeString(bytes, at, end, value as string);
  if (type === ArgType.FLOAT) {
    if (at + 4 > end) return ~at;
    writeUint32(bytes, at, floatBits(value as number));
    return at + 4;
  }
  let low: number;
  let high: number;
  if (typeof value === "bigint") {
    const wide = BigInt.asUintN(64, value);
    low = Number(wide % 0x100000000n) | 0;
    high = Number(wide / 0x100000000n) | 0;
  } else {
    const whole = Math.trunc(value as number);
    low = whole | 0;
    high = Math.floor(whole / 2 ** 32) | 0;
  }
  return encodeInteger(bytes, at, end, low, type === ArgType.INT32 ? low >> 31 : high);
}

/**
 * Writes a message into `bytes[start..end)` and returns the offset after it, or that offset's complement if
 * it did not all fit.
 *
 * `numbers` has a bit for each argument that must print as JavaScript would print it. If they are all 32-bit
 * integers, they go as such under `token`; if not, they all go as text under `textToken`. It may also
 * have TEMPLATE and NULL_POINTERS. Every argument is converted, in order, whether or not it fits.
 */
export type EncodeMessage = (
  bytes: Uint8Array,
  start: number,
  end: number,
  token: number,
  textToken: number,
  numbers: number,
  types: number,
  ...args: unknown[]
) => number;

// The arguments are named one by one because on XS a rest parameter allocates.
// prettier-ignore
export const encodeMessage: EncodeMessage = (bytes, start, end, token, textToken, numbers, types,
  a, b, c, d, e, f, g, h, i, j, k, l, m, n) => {
  if (start < 0 || end < start || end > bytes.length) throw new RangeError("range is outside the bytes");
  const hasToken = end - start >= TOKEN_SIZE;
  const count = Math.min(types & COUNT_MASK, MAX_ARGS);
  let asText = 0;
  let at = hasToken ? start + TOKEN_SIZE : ~start;
  // The first pass, when there is one, only finds out which form is needed.
  for (let isWriting = !numbers; ; isWriting = true) {
    for (let index = 0; index < count; index++) {
      const value =
        index < 4 ? (index < 2 ? (index < 1 ? a : b) : index < 3 ? c : d)
        : index < 8 ? (index < 6 ? (index < 5 ? e : f) : index < 7 ? g : h)
        : index < 12 ? (index < 10 ? (index < 9 ? i : j) : index < 11 ? k : l)
        : index < 13 ? m : n;
      if (!isWriting) {
        if ((numbers >> index) & 1 && !isInt32(value)) asText = numbers;
        continue;
      }
      const type = (asText >> index) & 1 ? ArgType.STRING : (types >> (COUNT_BITS + index * TYPE_BITS)) & TYPE_MASK;
      const converted = convert(value, type, numbers);
      if (at >= 0) at = encodeArgument(bytes, at, end, type, converted);
    }
    if (isWriting) break;
  }
  if (hasToken) writeUint32(bytes, start, asText ? textToken : token);
  return at;
};
