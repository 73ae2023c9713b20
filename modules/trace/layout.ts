// The trace ring's memory, which kernels.ts and native/redroot_trace.c both write: 32-bit words of state,
// room to put one event together, then the ring, in which each event follows a byte that gives its size.
import { MAX_EVENT_SIZE } from "./format.js";

/** The time of the newest event, as its low and high words. */
export const LAST_TIME = 0;
/** The time from which the oldest event's delta counts: the sum of the deltas that have left the ring. */
export const BASE_TIME = 2;
/** Where in the ring the oldest event starts. */
export const HEAD = 4;
export const USED = 5;
/** How many events have left the ring, whether read or overwritten. */
export const REMOVED = 6;
/** How many never entered it. */
export const DROPPED = 7;
/** When USED reaches this, a kernel calls the ring's `wake`. */
export const WAKE_AT = 8;
export const MAX_DATA_SIZE = 9;
export const LABEL_SIZE = 10;
export const TIME_BITS = 11;
/** Non-zero when the clock is the platform's, which native code can read for itself. */
export const HAS_PLATFORM_CLOCK = 12;
export const LAST_FLOW_ID = 13;
export const STATE_WORDS = 14;

/** By byte offset. */
export const SCRATCH = STATE_WORDS * 4;
export const RING = SCRATCH + 1 + MAX_EVENT_SIZE;

export const NEVER = 0xffffffff;
