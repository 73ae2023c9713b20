// Moddable's "time" module. The calendar is the desktop's, so as in Moddable's simulator it cannot be set.
import { microseconds } from "../../modules/clock/kernels.js";

const Time = Object.freeze({
  set(_seconds: number): void {},
  get ticks(): number {
    return (microseconds() / 1000) >>> 0;
  },
  get microseconds(): number {
    return microseconds();
  },
  /** The milliseconds between two values of `ticks`, across its wrap. */
  delta: (start: number, end: number = (microseconds() / 1000) >>> 0): number => (end - start) >>> 0,
  get timezone(): number {
    return -60 * new Date().getTimezoneOffset();
  },
  dst: 0,
});

export default Time;
