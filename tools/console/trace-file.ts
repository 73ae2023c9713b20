import { closeSync, openSync, writeFileSync } from "node:fs";
import type { ChromeEvent } from "../decode/chrome-trace.js";
import { safeJson } from "./printer.js";

/** Writes Chrome trace events as they come. Trace viewers also open a file that was never closed. */
export class TraceFile {
  count = 0;
  readonly #file: number | undefined;
  #pending = "[";

  /** With no path, it writes to standard output. */
  constructor(path: string | undefined) {
    this.#file = path === undefined ? undefined : openSync(path, "w");
  }

  add(event: ChromeEvent | undefined): void {
    if (!event) return;
    this.#pending += `${this.count++ ? "," : ""}\n${safeJson(event)}`;
    if (this.#pending.length > 2 ** 16) this.flush();
  }

  flush(): void {
    if (this.#file === undefined) process.stdout.write(this.#pending);
    else if (this.#pending) writeFileSync(this.#file, this.#pending);
    this.#pending = "";
  }

  close(): void {
    this.#pending += "\n]\n";
    this.flush();
    if (this.#file !== undefined) closeSync(this.#file);
  }
}
