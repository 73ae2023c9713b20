import { show } from "./show.js";

export class AssertionError extends Error {
  override readonly name = "AssertionError";
}

function fail(problem: string, message: string | undefined): never {
  throw new AssertionError(message ? `${message}: ${problem}` : problem);
}

function isDeepEqual(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (a instanceof Uint8Array && b instanceof Uint8Array)
    return a.length === b.length && a.every((byte, at) => byte === b[at]);
  if (a instanceof Map || a instanceof Set) return isDeepEqual([...a], [...(b as Iterable<unknown>)]);
  if (a instanceof ArrayBuffer) return isDeepEqual(new Uint8Array(a), new Uint8Array(b as ArrayBuffer));
  const keys = Object.keys(a) as (keyof typeof a)[];
  return (
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && isDeepEqual(a[key], b[key]))
  );
}

function checkThrown(error: unknown, expected: RegExp | undefined): void {
  if (expected && !expected.test(String(error)))
    fail(`expected ${expected}, but it threw ${error}`, undefined);
}

export interface Assert {
  ok(value: unknown, message?: string): asserts value;
  /** Compares as `Object.is` does. */
  equal(actual: unknown, expected: unknown, message?: string): void;
  notEqual(actual: unknown, unexpected: unknown, message?: string): void;
  /** Compares arrays, bytes, maps, sets and objects' own enumerable properties. */
  deepEqual(actual: unknown, expected: unknown, message?: string): void;
  match(actual: string, expected: RegExp, message?: string): void;
  throws(action: () => unknown, expected?: RegExp): void;
  rejects(promise: Promise<unknown>, expected?: RegExp): Promise<void>;
}

/** The part of `node:assert/strict` that firmware tests need, for XS. */
export const assert: Assert = Object.freeze({
  ok(value: unknown, message?: string): void {
    if (!value) fail(`expected a true value, got ${show(value)}`, message);
  },
  equal(actual: unknown, expected: unknown, message?: string): void {
    if (!Object.is(actual, expected)) fail(`expected ${show(expected)}, got ${show(actual)}`, message);
  },
  notEqual(actual: unknown, unexpected: unknown, message?: string): void {
    if (Object.is(actual, unexpected)) fail(`expected anything but ${show(actual)}`, message);
  },
  deepEqual(actual: unknown, expected: unknown, message?: string): void {
    if (!isDeepEqual(actual, expected)) fail(`expected ${show(expected)}, got ${show(actual)}`, message);
  },
  match(actual: string, expected: RegExp, message?: string): void {
    if (!expected.test(actual)) fail(`expected ${expected}, got ${show(actual)}`, message);
  },
  throws(action: () => unknown, expected?: RegExp): void {
    try {
      action();
    } catch (error) {
      return checkThrown(error, expected);
    }
    fail("expected an exception", undefined);
  },
  rejects(promise: Promise<unknown>, expected?: RegExp): Promise<void> {
    return promise.then(
      () => fail("expected a rejection", undefined),
      (error) => checkThrown(error, expected),
    );
  },
});
