// Everything that the viewer shows is a Chrome trace event, so what it exports is what it holds.
// The files that the page shares with the command import nothing of Node's.
import type { ChromeEvent } from "../decode/chrome-trace.js";
import type { ConsoleRecord } from "../decode/console-records.js";
import { Timeline, logArguments } from "../decode/timeline.js";

export type OnEvent = (event: ChromeEvent) => void;

/** The categories of the instants that are not the device's own trace events. A `text` has no time of its own. */
export type Category = "log" | "text" | "loss" | "reboot" | "warning" | "hci" | "usb";

/** A line that never ends is cut at this many characters. */
const MAX_LINE_LENGTH = 4096;

export function categoryOf({ ph, cat }: ChromeEvent): Category | undefined {
  // A flow's category is its module, which may have any name.
  return ph === "I" ? (cat as Category | undefined) : undefined;
}

export function notice(cat: "loss" | "warning", name: string, ts: number): ChromeEvent {
  return { pid: "device", name, ts, ph: "I", s: "g", cat };
}

/** Gives a console's records their place in time, those too that have none in a trace file. */
export class ConsoleEvents {
  readonly #onEvent: OnEvent;
  readonly #timeline = new Timeline();
  #latest = 0;
  #line = "";

  constructor(onEvent: OnEvent) {
    this.#onEvent = onEvent;
  }

  add(record: ConsoleRecord): void {
    if (record.kind === "text") return this.#addText(record.text);
    this.flush();
    // One absurd time would drag every later one with it.
    if (record.kind === "log" && record.time! > Number.MAX_SAFE_INTEGER)
      record = { ...record, time: undefined };
    const event = this.#timeline.place(record);
    if (event) {
      this.#latest = Math.max(this.#latest, event.ts);
      this.#onEvent(event);
    } else if (record.kind === "warning") this.#onEvent(notice("warning", record.message, this.#latest));
    else if (record.kind === "log") this.#addUntimed(record.module, record.message, logArguments(record));
  }

  /** Passes on a line of text that has not ended. */
  flush(): void {
    if (this.#line.trim()) this.#addUntimed("", this.#line.replace(/\n$/, ""));
    this.#line = "";
  }

  #addText(text: string): void {
    this.#line += text;
    if (text.endsWith("\n") || this.#line.length >= MAX_LINE_LENGTH) this.flush();
  }

  #addUntimed(module: string, name: string, args?: ChromeEvent["args"]): void {
    const pid = module || "device";
    this.#onEvent({ pid, tid: "log", name, ts: this.#latest, ph: "I", s: "t", cat: "text", args });
  }
}
