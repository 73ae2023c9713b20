import { logger } from "redroot/log";
import { Status, statusName } from "redroot/status";
import Timer from "timer";
import { checkBattery } from "./battery.js";

const log = logger("APP");

log.info("Hello from Redroot");

// Stands in for a reading from an analog pin.
let millivolts = 3700;

Timer.repeat((timer) => {
  const status = checkBattery(millivolts);
  millivolts -= 200;
  if (status === Status.OK) return;
  log.warn("Stopping: %s", statusName(status));
  Timer.clear(timer);
}, 100);
