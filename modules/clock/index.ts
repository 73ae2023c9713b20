/** Time, as a host gives it to a module. */
export interface Clock {
  /** Microseconds since boot. It never goes back and does not wrap. */
  now(): number;
  /** Makes an alarm that is not set. This allocates; setting it does not. */
  alarm(onAlarm: () => void): Alarm;
}

/** A one-shot timer that can be set again and again. */
export interface Alarm {
  /** Fires once, on a later turn, after at least this long. Replaces an earlier setting. */
  set(milliseconds: number): void;
  cancel(): void;
  close(): void;
}
