import { readUint32 } from "../../modules/bytes/integers.js";
import { readVarint, varintEnd } from "../../modules/bytes/varint.js";
import {
  type EventSite,
  TOKEN_SIZE,
  TRACE_DOMAIN,
  hasTraceId,
  parseSite,
} from "../../modules/trace/format.js";
import { type Database, compareRemoved, tokenText } from "../tokens/database.js";

export interface TraceEvent extends EventSite {
  /** In microseconds. */
  readonly time: number;
  /** Only the async types have one. */
  readonly id?: number;
  readonly data: Uint8Array;
}

/** What Pigweed's tools assume of a clock that nobody has described. */
export const DEFAULT_TICKS_PER_SECOND = 1000;

export interface TraceDecoderOptions {
  database: Database;
  ticksPerSecond?: number;
  onWarning?(message: string): void;
}

/** Past this many unknown tokens the database is plainly wrong, and more warnings would say nothing new. */
const MAX_WARNED_TOKENS = 16;

function areWholeEvents(bytes: Uint8Array, at: number, end: number): boolean {
  while (at < end && bytes[at] > TOKEN_SIZE) at += 1 + bytes[at];
  return at === end;
}

/** Decodes pw_trace_tokenized events, in order, since each one's time is counted from the one before. */
export class TraceDecoder {
  database: Database;
  ticksPerSecond: number;
  /** The time from which the next event's delta counts. */
  ticks = 0;
  readonly #warn: (message: string) => void;
  readonly #warnedTokens = new Set<number>();
  readonly #sites = new WeakMap<object, EventSite | undefined>();

  constructor({ database, ticksPerSecond = DEFAULT_TICKS_PER_SECOND, onWarning }: TraceDecoderOptions) {
    this.database = database;
    this.ticksPerSecond = ticksPerSecond;
    this.#warn = onWarning ?? (() => {});
  }

  /** Decodes a trace file: events, each after its size. */
  *decodeFile(bytes: Uint8Array): Generator<TraceEvent> {
    let malformed = 0;
    let resumedAt = -1;
    let checkedUntil = 0;
    for (let at = 0; at < bytes.length;) {
      const end = at + 1 + bytes[at];
      // An unknown token and a lost byte look alike, but only whole events lead up to the next known one.
      if (
        at >= checkedUntil &&
        (at === resumedAt || !this.#isKnown(bytes, at) || !this.#isKnown(bytes, end))
      ) {
        const next = this.findEvent(bytes, at + 1);
        checkedUntil = next < 0 ? bytes.length : next;
        if (next >= 0 && !areWholeEvents(bytes, at, next)) {
          at = resumedAt = next;
          continue;
        }
      }
      if (end > bytes.length) {
        this.#warn(
          `the trace is cut short: its last event lacks ${end - bytes.length} of its ${bytes[at]} bytes`,
        );
        break;
      }
      const event = this.decodeEvent(bytes.subarray(at + 1, end));
      if (event) yield event;
      else if (event === null) malformed++;
      at = end;
    }
    if (malformed) this.#warn(`${malformed} trace ${malformed > 1 ? "events are" : "event is"} malformed`);
    if (resumedAt >= 0)
      this.#warn("the trace is damaged: events are lost and the times after them are early");
  }

  /** The offset of the first event from `at` on whose token is known, or -1. */
  findEvent(bytes: Uint8Array, at: number): number {
    for (; at < bytes.length; at++) if (this.#isKnown(bytes, at)) return at;
    return -1;
  }

  /** One event. Undefined if its token is unknown, in which case its time still counts; null if it is malformed. */
  decodeEvent(bytes: Uint8Array): TraceEvent | undefined | null {
    const deltaEnd = varintEnd(bytes, TOKEN_SIZE, bytes.length);
    if (deltaEnd < 0) return null;
    this.ticks += readVarint(bytes, TOKEN_SIZE);
    const token = readUint32(bytes, 0);
    const site = this.#siteOf(token);
    if (!site) return void this.#warnOfToken(token);
    const idEnd = hasTraceId(site.type) ? varintEnd(bytes, deltaEnd, bytes.length) : deltaEnd;
    if (idEnd < 0) return null;
    const { type, flags, module, group, label, format } = site;
    const id = idEnd > deltaEnd ? readVarint(bytes, deltaEnd) : undefined;
    const time = this.ticks * (1e6 / this.ticksPerSecond);
    // A Buffer's `slice` would be a view.
    return {
      type,
      flags,
      module,
      group,
      label,
      format,
      time,
      id,
      data: new Uint8Array(bytes.subarray(idEnd)),
    };
  }

  #isKnown(bytes: Uint8Array, at: number): boolean {
    return at + TOKEN_SIZE < bytes.length && this.#siteOf(readUint32(bytes, at + 1)) !== undefined;
  }

  #siteOf(token: number): EventSite | undefined {
    let entries = this.database.lookup(token, TRACE_DOMAIN);
    // A binary database, or a CSV of three columns, has no domains.
    if (!entries.length) entries = this.database.lookup(token);
    if (entries.length && !this.#sites.has(entries)) {
      const newestFirst = entries.toSorted((a, b) => compareRemoved(b.removed, a.removed));
      this.#sites.set(entries, newestFirst.map(({ text }) => parseSite(text)).find(Boolean));
    }
    return this.#sites.get(entries);
  }

  #warnOfToken(token: number): void {
    if (this.#warnedTokens.has(token) || this.#warnedTokens.size >= MAX_WARNED_TOKENS) return;
    this.#warnedTokens.add(token);
    this.#warn(`the database lacks the trace token ${tokenText(token)}, so its events are left out`);
  }
}
