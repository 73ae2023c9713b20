import { toHex } from "redroot/testing";
import { outcome } from "../bytes/hostile.js";

/** Calls a kernel on copies of its arguments. Gives its result and what it left in them, or its kind of error. */
export function effects(kernel, args) {
  const copies = args.map((value) => (value instanceof Uint8Array ? value.slice() : value));
  return outcome(() => [
    kernel(...copies),
    ...copies.filter((value) => value instanceof Uint8Array).map(toHex),
  ]);
}
