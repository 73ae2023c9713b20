import { measureHeap } from "../../../modules/testing/kernels.js";

const nanoseconds = native("redroot_bench_nanoseconds");
const print = native("redroot_bench_print");
const LEAST_NANOSECONDS = 30e6;

export const nothing = native("redroot_bench_nothing");

export function report(name, value) {
  print(JSON.stringify([name, value]));
}

/** Reports the time of one step of `loop(count)`, the loop's own step included, and what a step allocates. */
export function measure(name, loop) {
  loop(256);
  const { slots, chunkBytes } = measureHeap(() => loop(256));
  report(`${name} allocates`, slots + chunkBytes);
  for (let count = 1024; ; count *= 2) {
    const start = nanoseconds();
    loop(count);
    const elapsed = nanoseconds() - start;
    if (elapsed >= LEAST_NANOSECONDS) return report(name, elapsed / count);
  }
}
