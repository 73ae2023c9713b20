// What the differential tests of the HDLC, trace and console kernels share.
import { assert, toHex } from "redroot/testing";

function detached() {
  const bytes = new Uint8Array(600);
  bytes.buffer.transfer();
  return bytes;
}

/** Values that no kernel expects. A kernel may refuse one, but must not touch memory that is not its own. */
export function hostileValues() {
  const numbers = [-1, 0.5, NaN, Infinity, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), 2 ** 53];
  const arrays = [
    new Uint8Array(0),
    new Uint8Array(3),
    new Int32Array(200),
    detached(),
    new ArrayBuffer(600),
  ];
  return [
    undefined,
    null,
    true,
    "text",
    1n,
    Symbol(),
    {},
    [],
    () => {},
    new Proxy(new Uint8Array(9), {}),
    ...numbers,
    ...arrays,
  ];
}

/** Calls `kernel` with each argument in turn replaced by each hostile value. Returns how many it refused. */
export function attack(kernel, makeArguments) {
  let refused = 0;
  for (let index = 0; index < makeArguments().length; index++)
    for (const value of hostileValues()) {
      const args = makeArguments();
      args[index] = value;
      try {
        kernel(...args);
      } catch (error) {
        assert.ok(error instanceof TypeError || error instanceof RangeError, String(error));
        refused++;
      }
    }
  return refused;
}

/** A kernel's result, or the kind of error that it threw, and then what its byte arguments hold. */
export function outcome(kernel, args) {
  const copies = args.map((value) => (value instanceof Uint8Array ? value.slice() : value));
  try {
    return [kernel(...copies), ...copies.filter((value) => value instanceof Uint8Array).map(toHex)];
  } catch (error) {
    return [error.name];
  }
}
