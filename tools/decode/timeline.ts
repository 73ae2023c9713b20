import { LEVEL_LABELS } from "../../modules/log/metadata.js";
import { type ChromeEvent, toChromeEvent } from "./chrome-trace.js";
import { type ConsoleRecord, type LogLine, describeLoss } from "./console-records.js";

/** The process of events that belong to no module. */
const DEVICE = "device";

export function logArguments({ level, file, line, function: name }: LogLine): ChromeEvent["args"] {
  return { level: LEVEL_LABELS[level], file, line, ...(name !== undefined && { function: name }) };
}

/** Puts a console's logs and trace events on one timeline. After a reboot, times go on from where they were. */
export class Timeline {
  #bootTime = 0;
  #latest = 0;

  /** A record as a Chrome trace event, or undefined if it has no place on a timeline. */
  place(record: ConsoleRecord): ChromeEvent | undefined {
    if (record.kind === "reboot") this.#bootTime = this.#latest;
    const time = "time" in record ? record.time : undefined;
    const ts = time === undefined ? this.#latest : this.#bootTime + time;
    this.#latest = Math.max(this.#latest, ts);
    switch (record.kind) {
      case "trace":
        return { ...toChromeEvent(record), ts };
      case "log": {
        if (time === undefined) return undefined;
        const [{ module, message: name }, args] = [record, logArguments(record)];
        return { pid: module || DEVICE, tid: "log", name, ts, ph: "I", s: "t", cat: "log", args };
      }
      case "loss":
        return { pid: DEVICE, name: describeLoss(record), ts, ph: "I", s: "g", cat: "loss" };
      case "reboot":
        return { pid: DEVICE, name: "reboot", ts, ph: "I", s: "g", cat: "reboot" };
      default:
        return undefined;
    }
  }
}
