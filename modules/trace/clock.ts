import { microseconds } from "../clock/kernels.js";

/** What stamps trace events. */
export interface TraceClock {
  /** A whole number of ticks. */
  now(): number;
  readonly ticksPerSecond: number;
  /** The width at which `now` wraps: 1 to 32, or 64 if it never does. The default is 32. */
  readonly bits?: number;
  /** The ticks between two readings, for a clock that does not count up and wrap at `bits`. */
  delta?(last: number, now: number): number;
}

export const DEFAULT_TIME_BITS = 32;

/** The clock that stamps logs too. */
export const PLATFORM_CLOCK: TraceClock = Object.freeze({ now: microseconds, ticksPerSecond: 1e6, bits: 64 });

/** A reading as a whole number that can be encoded: anything else counts as 0. */
export function wholeTicks(ticks: number): number {
  return ticks >= 0 && ticks <= Number.MAX_SAFE_INTEGER ? Math.floor(ticks) : 0;
}

/** The default rule, which survives one wrap between two events. */
export function wrappingDelta(last: number, now: number, bits: number): number {
  return bits > 32 ? Math.max(now - last, 0) : ((now - last) << (32 - bits)) >>> (32 - bits);
}
