import Timer from "timer";
import type { Alarm, Clock } from "../../modules/clock/index.js";
import { microseconds } from "../../modules/clock/kernels.js";

/** Moddable frees a timer that has no repeat once it fires, so an alarm's has one that never comes. */
const NEVER = 0x3fffffff;

class TimerAlarm implements Alarm {
  #timer: Timer | undefined;

  constructor(onAlarm: () => void) {
    this.#timer = Timer.repeat((timer) => {
      Timer.schedule(timer);
      onAlarm();
    }, NEVER);
    this.cancel();
  }

  set(milliseconds: number): void {
    if (this.#timer) Timer.schedule(this.#timer, Math.ceil(milliseconds), NEVER);
  }

  cancel(): void {
    if (this.#timer) Timer.schedule(this.#timer);
  }

  close(): void {
    Timer.clear(this.#timer);
    this.#timer = undefined;
  }
}

/** The clock of every host: the platform's microseconds, and Moddable's Timer. */
export const clock: Clock = Object.freeze({
  now: microseconds,
  alarm: (onAlarm: () => void): Alarm => new TimerAlarm(onAlarm),
});
