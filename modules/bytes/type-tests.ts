// `typeof` for hot paths. A preloaded module copies a string literal to the heap at each use, but not a constant.
const NUMBER = "number";
const BIGINT = "bigint";
const STRING = "string";

export function isNumber(value: unknown): value is number {
  return typeof value === NUMBER;
}

export function isBigInt(value: unknown): value is bigint {
  return typeof value === BIGINT;
}

export function isString(value: unknown): value is string {
  return typeof value === STRING;
}
