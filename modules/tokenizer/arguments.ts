// The arguments of a tokenized message, as pw_tokenizer's C++ encodes them.
import type { ArgType } from "./format.js";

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

// A call's `numbers` word has a bit for each argument, and then these.
/** The values are a template's, so one that has no text throws, as it would have in the source. */
export const TEMPLATE = 1 << MAX_ARGS;
/** `%s` sends null as Pigweed sends a null pointer. */
export const NULL_POINTERS = TEMPLATE << 1;

/** A value as `%s` shows it. Never throws. */
export function textOf(value: unknown): string {
  try {
    return String(value);
  } catch {
    return "?";
  }
}

/** A value as the other conversions read it. Never throws. */
export function numberOf(value: unknown): number {
  try {
    return Number(value);
  } catch {
    return NaN;
  }
}
