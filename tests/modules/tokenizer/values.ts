import { heapInUse } from "redroot/testing";

/** A random argument of any type. One kind runs the collector, which moves every buffer, as it is converted. */
export function randomValue(test, random) {
  const edges = [
    0,
    -0,
    NaN,
    Infinity,
    -Infinity,
    2 ** 31,
    -(2 ** 31),
    2 ** 32,
    2 ** 53,
    -(2 ** 63),
    2 ** 64,
    1e300,
    2 ** -126,
    2 ** -149,
    1e-46,
    3.4028236e38,
  ];
  const makers = [
    () => random.below(200) - 100,
    () => random.below(2 ** 32) | 0,
    () => (random.below(2 ** 32) - 2 ** 31) * 2 ** (random.below(320) - 190),
    () => random.pick(edges),
    () => BigInt(random.below(2 ** 32) - 2 ** 31) << BigInt(random.below(70)),
    () =>
      Array.from({ length: random.pick([0, 3, 60, 126, 127]) }, () =>
        random.pick(["a", "a", "a", "\0", "é", "🔋"]),
      ).join(""),
    () => random.pick([undefined, null, true, false, Symbol(), [1, 2], Object.create(null)]),
    () => (random.below(20) ? 1 : { toString: () => (heapInUse(test), "collected") }),
  ];
  return random.pick(makers)();
}
