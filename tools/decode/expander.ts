// Replaces the tokens in text, and those in what they print.
import { readUint32 } from "../../modules/bytes/integers.js";
import type { Database } from "../tokens/database.js";
import { Output } from "./output.js";
import { MAX_OUTPUT, Printer, TOKEN_SIZE } from "./printer.js";
import { Resolver } from "./resolver.js";
import { DOLLAR, MAX_NESTING, TokenReader, firstUrlSafe } from "./syntax.js";

export interface DetokenizerOptions {
  /** Spell out the control characters in arguments, for output to a terminal. */
  readonly escapeControls?: boolean;
  /** Called for each token, other than a nested one, that the database lacks. */
  readonly onUnknownToken?: (token: number, domain: string) => void;
}

export class Expander {
  readonly output = new Output();
  readonly resolver = new Resolver();
  readonly printer: Printer;
  // One of each for every level of nesting.
  readonly #readers = Array.from({ length: MAX_NESTING }, () => new TokenReader());
  readonly #printed = Array.from({ length: MAX_NESTING }, () => new Output());
  /** What the outermost token may still print. Entries that name each other would multiply at each level. */
  #budget = 0;

  constructor(
    readonly database: Database,
    readonly options: DetokenizerOptions,
  ) {
    this.printer = new Printer(this.output, options.escapeControls ?? false);
  }

  /** Appends `bytes[at..end)`, decoded, but stops once `output` holds `enough`. Returns where it stopped. */
  expand(bytes: Uint8Array, at: number, end: number, depth: number, enough: number = Infinity): number {
    const { output } = this;
    while (output.length < enough && (at = output.copyUntil(bytes, at, end, DOLLAR)) < end) {
      if (!depth) this.#budget = MAX_OUTPUT;
      let next = this.#replace(bytes, at, end, depth);
      if (next < 0) {
        const cut = firstUrlSafe(bytes, at, end);
        if (cut >= 0) next = this.#replace(bytes, at, cut, depth);
      }
      if (next < 0) output.byte(bytes[at++]);
      else at = next;
    }
    return at;
  }

  /** `depth` is 1 for what a binary message printed, which is one level already. */
  expandText(text: string, depth: number): string {
    if (!text.includes("$")) return text;
    const bytes = new TextEncoder().encode(text);
    this.output.length = 0;
    this.#budget = MAX_OUTPUT;
    this.expand(bytes, 0, bytes.length, depth);
    return this.output.takeText(0);
  }

  /** Prints the token at `start`, and returns the offset after it; or prints nothing, and returns -1. */
  #replace(bytes: Uint8Array, start: number, end: number, depth: number): number {
    const reader = this.#readers[depth];
    if (this.#budget < 0 || !reader.read(bytes, start, end)) return -1;
    const { output, printer, resolver } = this;
    const { message, size, isNumeric } = reader;
    const token = readUint32(message, 0);
    const domain = reader.domainEnd
      ? this.#domain(bytes, start + "${".length, reader.domainEnd, depth + 1)
      : "";
    const entries = this.database.lookup(token, domain);
    // A short unknown one is more likely a word, such as $HOME.
    if (!entries.length && !depth && size >= TOKEN_SIZE) this.options.onUnknownToken?.(token, domain);
    const index = isNumeric ? resolver.chooseLive(entries) : resolver.chooseByFit(entries, message, size);
    if (index < 0) return -1;

    const template = resolver.templatesOf(entries)[index];
    const printedStart = output.length;
    printer.start(message, size);
    printer.print(template);
    // A bare token that can mean only one thing prints its format.
    const isBare = isNumeric || (size <= TOKEN_SIZE && entries.length === 1);
    const fits = isBare || (!printer.failed && !printer.hasLeftover);
    this.#budget -= output.length - printedStart;
    if (fits && template.mayNest) this.#expandNested(printedStart, depth + 1);
    if (fits && this.#budget >= 0) return reader.end;
    output.length = printedStart;
    return -1;
  }

  #expandNested(start: number, depth: number): void {
    if (depth === MAX_NESTING) return;
    const { output } = this;
    const { bytes, length } = output;
    while (start < length && bytes[start] !== DOLLAR) start++;
    if (start === length) return;
    const printed = this.#printed[depth];
    printed.length = 0;
    printed.copy(bytes, start, length);
    output.length = start;
    this.expand(printed.bytes, 0, printed.length, depth);
  }

  #domain(bytes: Uint8Array, start: number, end: number, depth: number): string {
    const { output } = this;
    const mark = output.length;
    output.copy(bytes, start, end);
    this.#expandNested(mark, depth);
    return output.takeText(mark).replace(/\s/g, "");
  }
}
