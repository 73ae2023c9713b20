import { LEVEL_LABELS, Level } from "../../modules/log/metadata.js";
import { toChromeEvent } from "../decode/chrome-trace.js";
import { type ConsoleRecord, type LogLine, describeLoss } from "../decode/console-records.js";
import { escapeControls } from "../decode/escape.js";
import { type Levels, passes } from "./levels.js";

export interface PrinterOptions {
  /** One JSON object a line, for every kind of record. */
  json?: boolean;
  levels?: Levels;
  /** Shows only these modules' logs. */
  modules?: readonly string[];
}

// SGR parameters.
const DIM = "2";
const YELLOW = "33";
const LEVEL_STYLES: Partial<Record<number, string>> = {
  [Level.DEBUG]: "34",
  [Level.INFO]: "32",
  [Level.WARN]: YELLOW,
  [Level.ERROR]: "31",
  [Level.CRITICAL]: "1;31",
  [Level.FATAL]: "1;41",
};
const LEVEL_NAMES = new Map<number, string>(
  Object.entries(Level).map(([name, level]) => [level, name.toLowerCase()]),
);
const MAX_MODULE_WIDTH = 12;

/** JSON leaves DEL, the C1 controls and the marks that reorder text as they are. */
export function safeJson(value: unknown): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escape);
}

/** Prints records to standard output, and warnings to standard error. */
export class Printer {
  readonly #options: PrinterOptions;
  readonly #hasColour = process.stdout.isTTY && process.stdout.hasColors();
  #moduleWidth = 0;
  #isInLine = false;
  #output = "";

  constructor(options: PrinterOptions = {}) {
    this.#options = options;
  }

  print(record: ConsoleRecord): void {
    if (record.kind === "log" && !this.#isWanted(record)) return;
    if (record.kind === "warning") return this.note(`warning: ${record.message}`);
    if (this.#options.json) return this.#write(`${safeJson(toJson(record))}\n`);
    if (record.kind === "text") {
      this.#isInLine = !record.text.endsWith("\n");
      this.#write(
        this.#isInLine ? escapeControls(record.text) : `${escapeControls(record.text.slice(0, -1))}\n`,
      );
    } else if (record.kind === "log") this.#writeLine(this.#format(record));
    else if (record.kind === "loss")
      this.#writeLine(this.#paint(YELLOW, `--- ${escapeControls(describeLoss(record))} ---`));
    else if (record.kind === "reboot") this.#writeLine(this.#paint(YELLOW, "--- the device rebooted ---"));
  }

  /** A message of the tool's own. */
  note(message: string): void {
    this.flush();
    console.error(`redroot: ${escapeControls(message)}`);
  }

  /** Output is gathered until the end of the turn, or this. */
  flush(): void {
    if (this.#output) process.stdout.write(this.#output);
    this.#output = "";
  }

  /** Ends an unfinished line. */
  close(): void {
    if (this.#isInLine) this.#writeLine(undefined);
    this.flush();
  }

  #isWanted(log: LogLine): boolean {
    const { levels, modules } = this.#options;
    return (!levels || passes(levels, log)) && (!modules || modules.includes(log.module));
  }

  #format({ time, level, module, file, line, message }: LogLine): string {
    module = escapeControls(module);
    this.#moduleWidth = Math.max(this.#moduleWidth, Math.min(module.length, MAX_MODULE_WIDTH));
    const place = escapeControls(file) + (line ? `:${line}` : "");
    const columns = [
      time !== undefined && this.#paint(DIM, (time / 1e6).toFixed(6).padStart(11)),
      level && this.#paint(LEVEL_STYLES[level], LEVEL_LABELS[level]),
      module.padEnd(this.#moduleWidth),
      escapeControls(message),
      place && this.#paint(DIM, `(${place})`),
    ];
    return columns.filter(Boolean).join(" ");
  }

  #paint(style: string | undefined, text: string): string {
    return this.#hasColour && style ? `\x1b[${style}m${text}\x1b[0m` : text;
  }

  #writeLine(line: string | undefined): void {
    this.#write((this.#isInLine ? "\n" : "") + (line === undefined ? "" : `${line}\n`));
    this.#isInLine = false;
  }

  #write(text: string): void {
    if (!this.#output) queueMicrotask(() => this.flush());
    this.#output += text;
  }
}

function toJson(record: ConsoleRecord): object {
  if (record.kind === "trace") return { kind: record.kind, ...toChromeEvent(record) };
  return record.kind === "log" ? { ...record, level: LEVEL_NAMES.get(record.level) } : record;
}
