// Helpers for the tests that hold a native kernel to its twin.
import { assert } from "redroot/testing";

export function detached(length) {
  const bytes = new Uint8Array(length);
  bytes.buffer.transfer(0);
  return bytes;
}

/** Values that a kernel might be handed in place of what it expects. */
export function hostileValues() {
  return [
    undefined,
    null,
    "7",
    {},
    [],
    1n,
    Symbol(),
    true,
    NaN,
    -1,
    0.5,
    2 ** 31,
    -(2 ** 31),
    1e300,
    detached(8),
    new ArrayBuffer(8),
    new Int32Array(4),
    new Uint8Array(0),
    new DataView(new ArrayBuffer(8)),
    new Proxy(new Uint8Array(4), {}),
  ];
}

/** Calls a kernel with each argument in turn missing or hostile. It may throw, but only a TypeError or RangeError. */
export function survivesHostileArguments(kernel, makeArgs) {
  let refusals = 0;
  for (let index = 0; index < makeArgs().length; index++)
    for (const args of [
      makeArgs().slice(0, index),
      ...hostileValues().map((value) => Object.assign(makeArgs(), { [index]: value })),
    ]) {
      try {
        kernel(...args);
      } catch (error) {
        assert.ok(error instanceof TypeError || error instanceof RangeError, `argument ${index}: ${error}`);
        refusals++;
      }
    }
  assert.ok(refusals > 0, "nothing was refused");
}

/** What a call returns, or the kind of error that it throws. */
export function outcome(call) {
  try {
    return call();
  } catch (error) {
    return error.name;
  }
}
