import type { Database } from "../tokens/database.js";
import { type ChromeEvent, toChromeEvent } from "./chrome-trace.js";
import { ConsoleDecoder } from "./console-decoder.js";
import type { ConsoleRecord } from "./console-records.js";
import { Timeline } from "./timeline.js";
import { readTraceDumps } from "./trace-dump.js";
import { DEFAULT_TICKS_PER_SECOND, TraceDecoder } from "./trace-events.js";
import { fileAsUtf8 } from "./utf16.js";

export interface TraceInputOptions {
  database: Database;
  /** For a trace that does not give its own rate. The default is 1000. */
  ticksPerSecond?: number;
  onWarning(message: string): void;
}

function textOf(record: ConsoleRecord): string {
  return record.kind === "text" ? record.text : record.kind === "log" ? `${record.message}\n` : "";
}

function isLog(text: string): boolean {
  // eslint-disable-next-line no-control-regex
  return text.includes("\n") && !/[\0-\x06\ufffd]/.test(text);
}

/** Converts a Pigweed trace file, a log with `[TRACE]` dumps in it, or a capture of a console. */
export function* convertTrace(bytes: Uint8Array, options: TraceInputOptions): Generator<ChromeEvent> {
  const { database, ticksPerSecond = DEFAULT_TICKS_PER_SECOND, onWarning } = options;
  const records: ConsoleRecord[] = [];
  let isCapture = false;
  const console = new ConsoleDecoder({
    database,
    ticksPerSecond,
    onRecord: (record) => records.push(record),
    onPacket: () => (isCapture = true),
  });
  console.push(fileAsUtf8(bytes));
  console.end();

  const timeline = new Timeline();
  for (const record of isCapture ? records : []) {
    if (record.kind === "warning") onWarning(record.message);
    const event = timeline.place(record);
    if (event) yield event;
  }
  const gaps = isCapture ? records.filter(({ kind }) => kind === "loss").length : 0;
  if (gaps) onWarning(`the capture has ${gaps} ${gaps > 1 ? "gaps" : "gap"}, which the timeline marks`);

  const text = records.map(textOf).join("");
  const dumps = readTraceDumps(text, onWarning);
  const decoder = new TraceDecoder(options);
  if (!isCapture && !dumps.length && isLog(text) && decoder.findEvent(bytes, 0) < 0)
    return onWarning("the log has no [TRACE] lines");
  for (const dump of isCapture || dumps.length ? dumps : [{ file: bytes, ticksPerSecond }]) {
    if (dump.ticksPerSecond) decoder.ticks = 0;
    decoder.ticksPerSecond = dump.ticksPerSecond ?? ticksPerSecond;
    for (const event of decoder.decodeFile(dump.file)) yield toChromeEvent(event);
  }
}
