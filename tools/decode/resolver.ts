// Finds the format that a token stands for, choosing among those that collide.
import { type Database, type TokenEntry, compareRemoved } from "../tokens/database.js";
import { FIELD_KEY, type Fields, dumpFormat } from "./hexdump.js";
import { Output } from "./output.js";
import { Printer } from "./printer.js";
import { type Template, Templates } from "./templates.js";

export type Field = readonly [key: string, template: Template];

interface Fit {
  readonly entry: TokenEntry;
  readonly hasLeftover: boolean;
  readonly failed: number;
  readonly printed: number;
}

/** Pigweed's order, best first. */
function compareFits(a: Fit, b: Fit): number {
  return (
    Number(a.hasLeftover) - Number(b.hasLeftover) ||
    a.failed - b.failed ||
    b.printed - a.printed ||
    compareRemoved(b.entry.removed, a.entry.removed)
  );
}

export class Resolver {
  readonly templates = new Templates();
  /** The formats of the hexdumps among the templates. */
  readonly dumps = new Map<Template, Fields>();
  readonly #byEntry = new Map<TokenEntry, Template>();
  readonly #fields = new Map<TokenEntry, Field[]>();
  /** By `token | 0`, for the tokens of the default domain that have one entry: nearly all that a log holds. */
  readonly #byToken = new Map<number, Template>();
  readonly #scratch = new Output();
  readonly #printer = new Printer(this.templates, this.#scratch, false);
  #revision = 0;

  constructor(readonly database: Database) {}

  /** Forgets every template if the database has changed. */
  refresh(): void {
    if (this.#revision === this.database.revision) return;
    this.#revision = this.database.revision;
    for (const cache of [this.templates, this.dumps, this.#byEntry, this.#fields, this.#byToken])
      cache.clear();
  }

  /** The template of a token that has exactly one entry. */
  only(token: number, domain: string): Template | undefined {
    const known = domain ? undefined : this.#byToken.get(token | 0);
    if (known !== undefined) return known;
    const entries = this.database.lookup(token, domain);
    if (entries.length !== 1) return undefined;
    const template = this.templateOf(entries[0]);
    if (!domain) this.#byToken.set(token | 0, template);
    return template;
  }

  templateOf(entry: TokenEntry): Template {
    if (!this.#byEntry.has(entry)) {
      const [template, dump] = [this.templates.add(entry.text), dumpFormat(entry.text)];
      this.#byEntry.set(entry, template);
      if (dump) this.dumps.set(template, dump);
    }
    return this.#byEntry.get(entry)!;
  }

  /** The parts of `■key♦text■key♦text`. A format that does not start with a key is all `msg`. */
  fieldsOf(entry: TokenEntry): Field[] {
    if (!this.#fields.has(entry)) {
      const [before, ...rest] = entry.text.split(FIELD_KEY);
      const parts = before || !rest.length ? ["msg", entry.text] : rest;
      const field = (_: unknown, at: number): Field => [parts[2 * at], this.templates.add(parts[2 * at + 1])];
      this.#fields.set(entry, Array.from({ length: parts.length / 2 }, field));
    }
    return this.#fields.get(entry)!;
  }

  /** The entry that best fits the arguments of `message[0..size)`, unless two tie. */
  bestFit(entries: readonly TokenEntry[], message: Uint8Array, size: number): TokenEntry | undefined {
    if (entries.length <= 1) return entries[0];
    const printer = this.#printer;
    const fits = entries.map((entry): Fit => {
      this.#scratch.length = 0;
      printer.start(message, size);
      printer.print(this.templateOf(entry));
      return { entry, hasLeftover: printer.hasLeftover, failed: printer.failed, printed: printer.printed };
    });
    const [best, second] = fits.sort(compareFits);
    return compareFits(best, second) ? best.entry : undefined;
  }
}
