// The portable twin of native/redroot_clock.c.

/** The platform's clock, in microseconds. Without native code that is the calendar, to the millisecond. */
export function microseconds(): number {
  return Date.now() * 1000;
}
