// The device's side of a count, over redroot_bench.c. ../counts/run.ts reads what it prints.
const option = native("redroot_sim_option");
const count = native("redroot_bench_count");
const profile = native("redroot_bench_profile");
const finish = native("redroot_bench_finish");
const write = native("redroot_bench_write");

const SAMPLES = 20_000;
/** With a shorter period, the sampler's own interrupt would leave the program no time. */
const LEAST_PERIOD = 251;

export const nothing = native("redroot_bench_nothing");
/** Lets this many milliseconds pass, and runs the timers and jobs that fall in them. */
export const idle = native("redroot_bench_idle");

/** A port with the shape of the ESP32-S3's, which always has room. It receives what is put in `incoming`. */
export class Wire {
  incoming = undefined;
  #isOpen = true;

  write(bytes, start = 0, end = bytes.length) {
    return this.#isOpen ? write(bytes, start, end) : 0;
  }

  read(buffer) {
    const bytes = this.incoming;
    this.incoming = undefined;
    if (bytes) buffer.set(bytes);
    return bytes?.length ?? 0;
  }

  close() {
    this.#isOpen = false;
  }
}

/**
 * Counts the row that the process was started for. Each of `rows` sets itself up and returns `loop(steps)`.
 * `flush` then puts on the wire what the loop left in a buffer, for the tool to check.
 */
export function measure(rows, flush = () => {}) {
  const loop = rows[option("row")]();
  const steps = Number(option("steps"));
  loop(Number(option("warmUp")));
  // The tool takes this from the next, which leaves the steps alone.
  count(loop, 0);
  const ticks = count(loop, steps);
  if (option("profile")) profile(loop, steps, Math.max(ticks / SAMPLES, LEAST_PERIOD) | 1);
  flush();
  finish();
}
