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

/** A value as `%s` sends it. */
export function textOf(value: unknown): string {
  if (value === null) return "NULL";
  try {
    return `${value}`;
  } catch {
    return "?";
  }
}
