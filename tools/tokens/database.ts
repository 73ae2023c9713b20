import { UserError } from "../user-error.js";

/** An entry's identity is its domain, token and text. */
export interface TokenEntry {
  readonly token: number;
  /** The default domain is "". */
  readonly domain: string;
  readonly text: string;
  /** The day on which it left the firmware, as YYYY-MM-DD; undefined while it is live. */
  readonly removed: string | undefined;
}

export const MAX_ENTRIES = 1_000_000;
/** Every text that shares a token is tried on each message with that token. */
export const MAX_COLLISIONS = 256;
export const MAX_TEXT_LENGTH = 65_535;

const NO_ENTRIES: readonly TokenEntry[] = Object.freeze([]);

/** A token as databases and messages spell it: eight hex digits. */
export function tokenText(token: number): string {
  return token.toString(16).padStart(8, "0");
}

/** A day as YYYY-MM-DD, or undefined if the calendar has no such day. */
export function dateText(year: number, month: number, day: number): string | undefined {
  const text = [year, month, day].map((part, at) => String(part).padStart(at ? 2 : 4, "0")).join("-");
  return isDate(text) ? text : undefined;
}

export function isDate(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.slice(0, 10) === text;
}

/** Orders removal dates, oldest first. A live entry is later than any date. */
export function compareRemoved(a: string | undefined, b: string | undefined): number {
  if (a === b) return 0;
  return a === undefined || (b !== undefined && a > b) ? 1 : -1;
}

/** Pigweed sorts by code point, where JavaScript's `<` would put U+10000 before U+FFFF. */
function compareCodePoints(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

function checked({ token, domain, text, removed }: TokenEntry): TokenEntry {
  if (token !== token >>> 0) throw new UserError(`the token ${token} is not a whole number of 32 bits`);
  if (text.length > MAX_TEXT_LENGTH)
    throw new UserError(`the text of ${tokenText(token)} is over the limit of ${MAX_TEXT_LENGTH} characters`);
  if (removed !== undefined && !isDate(removed))
    throw new UserError(`the removal date of ${tokenText(token)}, "${removed}", is not a YYYY-MM-DD date`);
  return { token, domain: domain.replace(/\s/g, ""), text, removed };
}

/** What each token stands for. */
export class Database {
  /** By domain, then by `token | 0`, which V8 hashes without boxing it. */
  readonly #domains = new Map<string, Map<number, readonly TokenEntry[]>>();
  #size = 0;
  #revision = 0;

  constructor(entries: Iterable<TokenEntry> = []) {
    this.add(entries);
  }

  get size(): number {
    return this.#size;
  }

  /**
   * Rises with every change, for those who keep something that they worked out from the entries.
   * @internal
   */
  get revision(): number {
    return this.#revision;
  }

  /** Every entry, in Pigweed's order: by domain, token, newest date, text. */
  entries(): TokenEntry[] {
    return [...this].sort(
      (a, b) =>
        (a.domain === b.domain ? 0 : compareCodePoints(a.domain, b.domain)) ||
        a.token - b.token ||
        compareRemoved(b.removed, a.removed) ||
        compareCodePoints(a.text, b.text),
    );
  }

  /** Every entry, in no particular order. */
  *[Symbol.iterator](): Iterator<TokenEntry> {
    for (const tokens of this.#domains.values()) for (const entries of tokens.values()) yield* entries;
  }

  /** The entries with this token: more than one if they collide. */
  lookup(token: number, domain: string = ""): readonly TokenEntry[] {
    return this.#domains.get(domain)?.get(token | 0) ?? NO_ENTRIES;
  }

  /**
   * Merges entries in; they may be another Database. Of two dates for one entry the later stays, and live
   * beats any date. Returns the entries that are new or have a new date.
   */
  add(entries: Iterable<TokenEntry>): TokenEntry[] {
    const changed: TokenEntry[] = [];
    for (const given of entries) {
      const entry = checked(given);
      const old = this.#find(entry);
      if (old && compareRemoved(entry.removed, old.removed) <= 0) continue;
      if (!old && this.#size >= MAX_ENTRIES)
        throw new UserError(`the database is over the limit of ${MAX_ENTRIES} entries`);
      if (!old && this.lookup(entry.token, entry.domain).length >= MAX_COLLISIONS)
        throw new UserError(`${tokenText(entry.token)} is over the limit of ${MAX_COLLISIONS} texts a token`);
      this.#replace(entry, entry);
      changed.push(entry);
    }
    return changed;
  }

  /** Dates the entries that `present` lacks, unless they have an earlier date. Returns those entries. */
  markRemoved(present: Iterable<TokenEntry>, date: string): TokenEntry[] {
    const kept = new Database(present);
    const marked = [...this]
      .filter((entry) => !kept.#find(entry) && compareRemoved(date, entry.removed) < 0)
      .map((entry) => checked({ ...entry, removed: date }));
    for (const entry of marked) this.#replace(entry, entry);
    return marked;
  }

  /** Deletes the entries that were removed on or before `date`, or at any time. Returns them. */
  purge(date?: string): TokenEntry[] {
    if (date !== undefined && !isDate(date)) throw new UserError(`"${date}" is not a YYYY-MM-DD date`);
    const purged = [...this].filter(({ removed }) => removed && compareRemoved(removed, date) <= 0);
    for (const entry of purged) this.#replace(entry, undefined);
    return purged;
  }

  #find({ token, domain, text }: TokenEntry): TokenEntry | undefined {
    return this.lookup(token, domain).find((entry) => entry.text === text);
  }

  #replace({ token, domain, text }: TokenEntry, replacement: TokenEntry | undefined): void {
    const old = this.lookup(token, domain);
    const entries = old.filter((entry) => entry.text !== text).concat(replacement ?? []);
    if (!this.#domains.has(domain)) this.#domains.set(domain, new Map());
    this.#domains.get(domain)!.set(token | 0, entries);
    this.#size += entries.length - old.length;
    this.#revision++;
  }
}
