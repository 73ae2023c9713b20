import { logger } from "redroot/log";
import { Status } from "redroot/status";

const log = logger("BATTERY");

const LOW_MILLIVOLTS = 3400;

/** Returns OK, or UNAVAILABLE if the battery is too low to go on. */
export function checkBattery(millivolts: number): Status {
  log.info("Battery is at %d mV", millivolts);
  return millivolts < LOW_MILLIVOLTS ? Status.UNAVAILABLE : Status.OK;
}
