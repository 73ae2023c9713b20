import Time from "time";
import Timer from "timer";
import type { Alarm, Clock } from "../../modules/clock/index.js";

export const clock: Clock = Object.freeze({
  now: (): number => Time.microseconds!,
  alarm(onAlarm: () => void): Alarm {
    const timer = Timer.repeat(onAlarm, 1000);
    Timer.schedule(timer);
    return {
      set: (ms) => Timer.schedule(timer, ms),
      cancel: () => Timer.schedule(timer),
      close: () => Timer.clear(timer),
    };
  },
});
