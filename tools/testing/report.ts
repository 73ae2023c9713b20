import { REPORT_PREFIX, type TestEvent } from "../../modules/testing/runner.js";
import { escapeLines } from "../simulator/text.js";

export class Tally {
  passed = 0;
  failed = 0;
  skipped = 0;

  toString(): string {
    return `${this.passed} passed, ${this.failed} failed, ${this.skipped} skipped`;
  }
}

/** Reads what one run of modules/testing/runner.ts prints, and prints a summary when it is over. */
export class TestReport {
  isDone = false;
  readonly #lines: string[] = [];
  readonly #own = new Tally();
  #running = "(loading)";

  constructor(
    private readonly title: string,
    private readonly total: Tally,
  ) {}

  readLine(line: string): void {
    const at = line.indexOf(`${REPORT_PREFIX}{`);
    if (at !== 0) this.#lines.push(at < 0 ? line : line.slice(0, at));
    if (at < 0) return;
    const event: TestEvent = JSON.parse(line.slice(at + REPORT_PREFIX.length));
    if (event.kind === "done") this.isDone = true;
    else if (event.kind === "start") this.#running = event.title;
    else if (event.kind === "pass") this.#count("passed");
    else if (event.kind === "skip") this.#count("skipped", `skipped: ${event.title} (${event.detail})`);
    else if (event.kind === "fail") this.#count("failed", `FAILED: ${event.title}\n${event.detail}`);
  }

  #count(outcome: keyof Tally & `${string}ed`, line?: string): void {
    this.#own[outcome]++;
    this.total[outcome]++;
    if (line) this.#lines.push(line);
  }

  /** `fault` is what ended the run, if it did not end by itself. `locate` rewrites stack traces. */
  finish(fault: string | undefined, locate: (text: string) => string = (text) => text): void {
    if (fault !== undefined || !this.isDone)
      this.#count(
        "failed",
        `FAILED: ${this.#running}\n${fault ?? "it waits for something that will never happen"}`,
      );
    const details = this.#lines
      .map((line) => `\n${locate(line)}`)
      .join("")
      .replaceAll("\n", "\n    ");
    console.log(escapeLines(`${this.#own.failed ? "FAIL" : "ok  "} ${this.title} (${this.#own})${details}`));
  }
}
