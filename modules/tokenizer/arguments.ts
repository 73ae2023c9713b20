// The arguments of a tokenized message, as pw_tokenizer's C++ encodes them.
import { writeUint32 } from "../bytes/integers.js";
import { copyBytes } from "../bytes/kernels.js";
import { encodeUtf8 } from "../bytes/utf8.js";
import { ArgType } from "./format.js";

export const TOKEN_SIZE = 4;
export const MAX_ARGS = 14;
export const MAX_STRING_SIZE = 126;
/** The bit of a string's length byte that says it was cut. */
export const STRING_CUT = 0x80;

// A call's argument types travel in one number: the count, then two bits for each.
export const COUNT_BITS = 4;
export const COUNT_MASK = 0xf;
export const TYPE_BITS = 2;
export const TYPE_MASK = 3;

export function packTypes(types: readonly ArgType[]): number {
  return types.reduce<number>(
    (word, type, at) => word | (type << (COUNT_BITS + at * TYPE_BITS)),
    types.length,
  );
}

export function isInt32(value: unknown): boolean {
  return typeof value === "number" && (value | 0) === value;
}

/** A value as `%s` sends it. */
export function textOf(value: unknown): string {
  if (value === null) return "NULL";
  try {
    return `${value}`;
  } catch {
    return "?";
  }
}

/** Anything but a number or a boolean is 0, so that encoding runs none of the caller's code. */
function numberOf(value: unknown): number {
  return typeof value === "number" ? value : value === true ? 1 : 0;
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

function encodeString(bytes: Uint8Array, at: number, end: number, value: unknown): number {
  if (at >= end) return ~at;
  const text = encodeUtf8(textOf(value));
  const wanted = Math.min(text.length, MAX_STRING_SIZE);
  const size = Math.min(wanted, end - at - 1);
  bytes[at++] = size < text.length ? size | STRING_CUT : size;
  copyBytes(bytes, at, text, 0, size);
  return size < wanted ? ~(at + size) : at + size;
}

/**
 * Writes one argument at `at`, and returns the offset after it. If `end` stops it, the result is that
 * offset's complement: a string shrinks to fit, and a number is left out.
 */
export function encodeArgument(
  bytes: Uint8Array,
  at: number,
  end: number,
  type: number,
  value: unknown,
): number {
  if (type === ArgType.STRING) return encodeString(bytes, at, end, value);
  if (type === ArgType.FLOAT) {
    if (at + 4 > end) return ~at;
    writeUint32(bytes, at, floatBits(numberOf(value)));
    return at + 4;
  }
  let low: number;
  let high: number;
  if (typeof value === "bigint") {
    const wide = BigInt.asUintN(64, value);
    low = Number(wide % 0x100000000n) | 0;
    high = Number(wide / 0x100000000n) | 0;
  } else {
    const whole = Math.trunc(numberOf(value));
    low = whole | 0;
    high = Math.floor(whole / 2 ** 32) | 0;
  }
  return encodeInteger(bytes, at, end, low, type === ArgType.INT32 ? low >> 31 : high);
}
