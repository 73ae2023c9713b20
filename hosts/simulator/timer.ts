// Moddable's "timer" module, over native/timers.c.
declare function native<Kernel>(name: string): Kernel;

export type TimerCallback = (timer: Timer) => void;

export default class Timer {
  declare private readonly brand: never;
  private constructor() {}

  static readonly set: (callback: TimerCallback, interval?: number, repeat?: number) => Timer =
    native("redroot_sim_timer_set");
  static readonly schedule: (timer: Timer, interval?: number, repeat?: number) => void = native(
    "redroot_sim_timer_schedule",
  );
  static readonly clear: (timer: Timer | undefined | null) => void = native("redroot_sim_timer_clear");
  static readonly delay: (milliseconds: number) => void = native("redroot_sim_timer_delay");

  static repeat(callback: TimerCallback, interval: number): Timer {
    return Timer.set(callback, interval, interval);
  }
}
