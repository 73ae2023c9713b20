import { Level, logger } from "redroot/log";
import { Status, TRY, statusName } from "redroot/status";
import { tracer } from "redroot/trace";
import Timer from "timer";

const log = logger("HELLO");
const trace = tracer("HELLO");

enum Mode {
  Idle,
  Sampling,
}

function checkBattery(millivolts: number): Status {
  log.info("Battery %d mV, %.1f C", millivolts, 23.5);
  return millivolts < 3400 ? Status.UNAVAILABLE : Status.OK;
}

function startSampling(millivolts: number): Status {
  TRY(trace.scope("check battery", () => checkBattery(millivolts)));
  log.info(`Mode is now ${Mode[Mode.Sampling]}`);
  return Status.OK;
}

log.info("Hello from Redroot on XS");
log.warn("Sampling did not start: %s", statusName(startSampling(3250)));
startSampling(3870);

let samples = 0;
trace.start("sampling");
Timer.repeat((timer) => {
  samples++;
  trace.counter("sample", samples * 37);
  log.everyN(Level.DEBUG, 10, "Sample %d is 0x%04x", samples, samples * 37);
  if (samples < 30) return;
  Timer.clear(timer);
  trace.end("sampling");
  log.info(`Took ${samples} samples, so the app is idle and the simulator stops`);
}, 5);
