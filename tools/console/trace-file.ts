import type { ChromeEvent } from "../decode/chrome-trace.js";
import { OutputFile } from "./outputs.js";
import { safeJson } from "./printer.js";

/** Writes Chrome trace events as they come. Trace viewers also open a file that was never closed. */
export class TraceFile {
  count = 0;
  readonly #file: OutputFile | undefined;
  #pending = "[";

  /** With no path, it writes to standard output. */
  constructor(path: string | undefined) {
    this.#file = path === undefined ? undefined : new OutputFile(path);
  }

  add(event: ChromeEvent | undefined): void {
    if (!event) return;
    this.#pending += `${this.count++ ? "," : ""}\n${safeJson(event)}`;
    if (this.#pending.length > 2 ** 16) this.flush();
  }

  flush(): void {
    if (this.#pending) (this.#file ?? process.stdout).write(this.#pending);
    this.#pending = "";
  }

  close(): void {
    this.#pending += "\n]\n";
    this.flush();
    this.#file?.close();
  }
}
