// Replaces the tokens in text, and those in what they print.
import { readUint32 } from "../../modules/bytes/integers.js";
import { TOKEN_SIZE } from "../../modules/tokenizer/arguments.js";
import { TOKEN_PREFIX } from "../../modules/tokenizer/base64.js";
import type { Database } from "../tokens/database.js";
import { escapeControls } from "./escape.js";
import { type Fields, dumpRows, joinFields } from "./hexdump.js";
import { Output } from "./output.js";
import { MAX_OUTPUT, Printer } from "./printer.js";
import { type Field, Resolver } from "./resolver.js";
import { MAX_NESTING, TokenReader, firstUrlSafe } from "./syntax.js";
import type { Template } from "./templates.js";

export interface DetokenizerOptions {
  /** Spell out the control characters in arguments, for output to a terminal. */
  readonly escapeControls?: boolean;
  /** Called for each token, other than a nested one, that the database lacks. It must not decode. */
  readonly onUnknownToken?: (token: number, domain: string) => void;
}

export class Expander {
  readonly output = new Output();
  readonly #resolver: Resolver;
  readonly #printer: Printer;
  // One of each for every level of nesting.
  readonly #readers = Array.from({ length: MAX_NESTING }, () => new TokenReader());
  readonly #printed = Array.from({ length: MAX_NESTING }, () => new Output());
  /** What the outermost token may still print. Entries that name each other would multiply at each level. */
  #budget = 0;

  constructor(
    private readonly database: Database,
    private readonly options: DetokenizerOptions,
  ) {
    this.#resolver = new Resolver(database);
    this.#printer = new Printer(this.#resolver.templates, this.output, options.escapeControls ?? false);
  }

  /** Decodes `bytes[at..end)` into an emptied `output`, until that holds `enough`. Returns where it stopped. */
  expand(bytes: Uint8Array, at: number, end: number, depth: number, enough: number): number {
    this.#resolver.refresh();
    this.output.length = 0;
    this.#budget = MAX_OUTPUT;
    return this.#scan(bytes, at, end, depth, enough);
  }

  /** `depth` is the number of tokens that printed this text, one inside another. */
  expandText(text: string, depth: number): string {
    if (!text.includes("$")) return text;
    const bytes = new TextEncoder().encode(text);
    this.expand(bytes, 0, bytes.length, depth, Infinity);
    return this.output.takeText(0);
  }

  /** The text of a binary message by the key of each field, or all of it as `msg`. A hexdump has several rows. */
  expandMessage(message: Uint8Array, domain: string, isSplit: boolean): Fields[] | undefined {
    if (!message.length) return undefined;
    const [resolver, printer] = [this.#resolver, this.#printer];
    resolver.refresh();
    // Bytes past the end read as zero, which is how a masked token is extended.
    const token = readUint32(message, 0);
    const entries = this.database.lookup(token, domain);
    if (!entries.length) this.options.onUnknownToken?.(token, domain);
    const entry = resolver.bestFit(entries, message, message.length);
    if (!entry) return undefined;
    const rows = this.#rowsOf(resolver.templateOf(entry), message, message.length);
    if (rows) return isSplit ? rows : rows.map((row) => new Map([["msg", joinFields(row)]]));

    const fields: Field[] = isSplit ? resolver.fieldsOf(entry) : [["msg", resolver.templateOf(entry)]];
    this.output.length = 0;
    printer.start(message, message.length);
    const texts = fields.map(([, template]) => {
      printer.print(template);
      return this.output.takeText(0);
    });
    if (printer.hasLeftover) return undefined;
    // Only now, because nested tokens use the printer too.
    return [new Map(fields.map(([key], at) => [key, this.expandText(texts[at], 1)]))];
  }

  /** A hexdump's rows. A `$` among them is one of its bytes, so they are not searched for tokens. */
  #rowsOf(template: Template, message: Uint8Array, size: number): Fields[] | undefined {
    const format = this.#resolver.dumps.get(template);
    const rows = format && dumpRows(format, message.subarray(0, size));
    if (!this.options.escapeControls) return rows;
    return rows?.map((row) => new Map([...row].map(([key, text]) => [key, escapeControls(text)])));
  }

  #scan(bytes: Uint8Array, at: number, end: number, depth: number, enough: number): number {
    const { output } = this;
    while (output.length < enough && (at = output.copyUntil(bytes, at, end, TOKEN_PREFIX)) < end) {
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

  /** Prints the token at `start`, and returns the offset after it; or prints nothing, and returns -1. */
  #replace(bytes: Uint8Array, start: number, end: number, depth: number): number {
    const reader = this.#readers[depth];
    if (this.#budget < 0 || !reader.read(bytes, start, end)) return -1;
    const { message, size, domainEnd } = reader;
    const token = readUint32(message, 0);
    const domain = domainEnd ? this.#domain(bytes, start + "${".length, domainEnd, depth + 1) : "";
    const only = this.#resolver.only(token, domain);
    const template = only ?? this.#choose(token, domain, depth);
    if (template === undefined) return -1;

    const { output } = this;
    const printer = this.#printer;
    const mark = output.length;
    const rows = this.#resolver.dumps.size ? this.#rowsOf(template, message, size) : undefined;
    if (rows) {
      output.text(rows.map(joinFields).join("\n"));
      this.#budget -= output.length - mark;
      return reader.end;
    }
    printer.start(message, size);
    printer.print(template);
    // A bare token that can mean only one thing prints its format.
    const isBare = reader.isNumeric || (size <= TOKEN_SIZE && only !== undefined);
    const fits = isBare || (!printer.failed && !printer.hasLeftover);
    this.#budget -= output.length - mark;
    if (fits && printer.hasDollar) this.#scanAgain(mark, depth + 1);
    if (fits && this.#budget >= 0) return reader.end;
    output.length = mark;
    return -1;
  }

  /** For a token with no entry, or several. A number has no arguments to go by, so it takes the one live entry. */
  #choose(token: number, domain: string, depth: number): Template | undefined {
    const { message, size, isNumeric } = this.#readers[depth];
    const entries = this.database.lookup(token, domain);
    // A short unknown one is more likely a word, such as $HOME.
    if (!entries.length && !depth && size >= TOKEN_SIZE) this.options.onUnknownToken?.(token, domain);
    const live = entries.filter(({ removed }) => !removed);
    if (isNumeric && live.length !== 1) return undefined;
    const entry = isNumeric ? live[0] : this.#resolver.bestFit(entries, message, size);
    return entry && this.#resolver.templateOf(entry);
  }

  /** Replaces the tokens in `output` from `start` on. */
  #scanAgain(start: number, depth: number): void {
    const { output } = this;
    const { bytes, length } = output;
    while (start < length && bytes[start] !== TOKEN_PREFIX) start++;
    if (start === length || depth === MAX_NESTING) return;
    const printed = this.#printed[depth];
    printed.length = 0;
    printed.copy(bytes, start, length);
    output.length = start;
    this.#scan(printed.bytes, 0, printed.length, depth, Infinity);
  }

  #domain(bytes: Uint8Array, start: number, end: number, depth: number): string {
    const { output } = this;
    const mark = output.length;
    output.copy(bytes, start, end);
    this.#scanAgain(mark, depth);
    return output.takeText(mark).replace(/\s/g, "");
  }
}
