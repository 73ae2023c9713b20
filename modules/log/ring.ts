import type { Alarm, Clock } from "../clock/index.js";
import { microseconds } from "../clock/kernels.js";
import { Status } from "../status/status.js";
import { type Write, type WriteAny, write, writeAny } from "./kernels.js";
import { DEFAULT_LEVEL, FIRST_RECORD, FLUSH_LEVEL, HAS_PLATFORM_CLOCK, LIMIT, WRITE } from "./layout.js";
import { MAX_MODULE_LEVELS, MODULE_COUNT, MODULE_LEVELS, STATE_WORDS } from "./layout.js";
import { KIND, Kind, MAX_MESSAGE_SIZE, MAX_RECORD_SIZE, MESSAGE, METADATA, SIZE, TIME } from "./layout.js";
import { LEVEL_MASK, Level, MODULE_SHIFT } from "./metadata.js";
import { type RateLimit, RateLimits } from "./rate-limit.js";
import { type LogBackend, type LogReader, RingRecord } from "./record.js";

/** A clock without alarms cannot defer anything, so with one the backend gets each record at once. */
export type LogClock = Pick<Clock, "now"> & Partial<Clock>;

const LEAST_LEVEL_MASK = 0xf;
/** A record may start at the very end of the capacity, after a loss notice. */
const OVERHANG = MESSAGE + MAX_RECORD_SIZE;

/**
 * The bounded queue between log calls and the backend. When it is full, new records are counted and dropped.
 * Records lie end to end and are moved down when the end is reached, so none is ever split.
 */
export class LogRing implements LogReader {
  /** This must be the first property: native code finds it by position. */
  bytes!: Uint8Array;
  /** XS searches an object's properties in order, and then its prototype's, so the kernels come early. */
  readonly write: Write = write;
  readonly writeAny: WriteAny = writeAny;
  state!: Int32Array;
  view!: DataView;
  clock!: LogClock;
  /** Where the oldest record starts. */
  read = FIRST_RECORD;
  /** A buffer of the portable kernel's, made when it is first needed. */
  scratch: Uint8Array | undefined;
  #end = 0;
  #dropped = 0;
  #backend: LogBackend;
  #alarm: Alarm | undefined;
  #isFlushing = false;
  #limits: RateLimits | undefined;
  readonly #record = new RingRecord(this);

  constructor(options: { backend: LogBackend; clock: LogClock; capacity: number }) {
    this.#backend = options.backend;
    this.resize(options.capacity);
    this.state[WRITE] = FIRST_RECORD;
    this.setClock(options.clock);
  }

  /** Keeps every waiting record, even if there are more than the new capacity holds. */
  resize(capacity: number): void {
    if (!Number.isInteger(capacity) || capacity < 1)
      throw new RangeError(`the log's bufferSize must be a positive whole number, not ${capacity}`);
    const old = this.bytes?.subarray(0, this.state[WRITE]);
    this.#end = FIRST_RECORD + capacity;
    this.bytes = new Uint8Array(Math.max(this.#end + OVERHANG, old?.length ?? 0));
    if (old) this.bytes.set(old);
    this.state = new Int32Array(this.bytes.buffer, 0, STATE_WORDS);
    this.view = new DataView(this.bytes.buffer);
    this.state[LIMIT] = 0;
  }

  setClock(clock: LogClock): void {
    this.#alarm?.close();
    this.clock = clock;
    this.#alarm = clock.alarm?.(() => {
      this.state[LIMIT] = 0;
      this.#deliver();
    });
    this.state[LIMIT] = 0;
    this.state[HAS_PLATFORM_CLOCK] = Number(clock.now === microseconds);
    this.state[FLUSH_LEVEL] = this.#alarm ? Level.CRITICAL : 0;
  }

  setBackend(backend: LogBackend): void {
    const old = this.#backend;
    this.#backend = backend;
    if (old !== backend) old.close?.();
    this.flush();
  }

  /** Sets a module's least level, or with no level, removes it. RESOURCE_EXHAUSTED if the table is full. */
  setModuleLevel(moduleToken: number, level: number | undefined): Status {
    const state = this.state;
    const index = this.#findModule(moduleToken << MODULE_SHIFT);
    if (level === undefined) {
      if (index >= 0) state[index] = state[MODULE_LEVELS + --state[MODULE_COUNT]];
    } else if (index < 0 && state[MODULE_COUNT] === MAX_MODULE_LEVELS) return Status.RESOURCE_EXHAUSTED;
    else
      state[index < 0 ? MODULE_LEVELS + state[MODULE_COUNT]++ : index] =
        (moduleToken << MODULE_SHIFT) | level;
    return Status.OK;
  }

  #findModule(metadata: number): number {
    const state = this.state;
    for (let index = MODULE_LEVELS + state[MODULE_COUNT] - 1; index >= MODULE_LEVELS; index--)
      if (!((state[index] ^ metadata) >> MODULE_SHIFT)) return index;
    return -1;
  }

  isEnabled(metadata: number): boolean {
    const index = this.#findModule(metadata);
    return (
      (metadata & LEVEL_MASK) >=
      (index < 0 ? this.state[DEFAULT_LEVEL] : this.state[index] & LEAST_LEVEL_MASK)
    );
  }

  now(): number {
    return this.clock.now();
  }

  /** The rate limit of a call site, which is a number in compiled code and otherwise the format. */
  limit(site: number | string): RateLimit {
    return (this.#limits ??= new RateLimits(this)).of(site);
  }

  takeScratch(): Uint8Array {
    const scratch = this.scratch ?? new Uint8Array(MAX_MESSAGE_SIZE);
    this.scratch = undefined;
    return scratch;
  }

  /** Adds a record whose message is `message[0..size)`, or counts it as dropped. */
  append(kind: number, metadata: number, message: Uint8Array, size: number): void {
    const time = this.now();
    if (this.state[WRITE] >= this.state[LIMIT] && !this.makeRoom()) return;
    // Copying all of it, which the overhang has room for, saves making a view.
    this.bytes.set(message, this.state[WRITE] + MESSAGE);
    this.#commit(kind, metadata, time, size);
    if ((metadata & LEVEL_MASK) >= this.state[FLUSH_LEVEL]) this.flush();
  }

  #commit(kind: number, metadata: number, time: number, size: number): void {
    const start = this.state[WRITE];
    this.bytes[start + SIZE] = size;
    this.bytes[start + KIND] = kind;
    this.view.setInt32(start + METADATA, metadata, true);
    this.view.setFloat64(start + TIME, time, true);
    this.state[WRITE] = start + MESSAGE + size;
  }

  /**
   * The kernels' slow path, taken by the first record of a turn and when the ring is full. Returns whether
   * one more record may be written; if not, that record is counted as dropped.
   */
  makeRoom(): boolean {
    if (this.state[WRITE] >= this.#end && !this.#isFlushing) {
      this.flush();
      this.bytes.copyWithin(FIRST_RECORD, this.read, this.state[WRITE]);
      this.state[WRITE] -= this.read - FIRST_RECORD;
      this.read = FIRST_RECORD;
    }
    if (this.state[WRITE] >= this.#end) {
      this.#dropped++;
      this.state[LIMIT] = 0;
      return false;
    }
    this.#noteLoss();
    if (!this.state[LIMIT]) this.#alarm?.set(0);
    this.state[LIMIT] = this.#end;
    return true;
  }

  #noteLoss(): void {
    if (!this.#dropped) return;
    const count = Math.min(this.#dropped, 0x7fffffff);
    this.#dropped -= count;
    this.#commit(Kind.LOSS, count, this.now(), 0);
  }

  peek(): RingRecord | undefined {
    if (this.read === this.state[WRITE]) this.#noteLoss();
    if (this.read === this.state[WRITE]) return undefined;
    this.#record.offset = this.read;
    return this.#record;
  }

  pop(): void {
    if (this.read < this.state[WRITE]) this.popTo(this.read + MESSAGE + this.bytes[this.read + SIZE]);
  }

  /** Removes every record before `offset`, for a backend that reads `bytes` in batches. */
  popTo(offset: number): void {
    this.read = offset;
    if (offset === this.state[WRITE]) this.read = this.state[WRITE] = FIRST_RECORD;
  }

  #deliver(): void {
    if (this.#isFlushing || !this.peek()) return;
    this.#isFlushing = true;
    try {
      this.#backend.onRecords(this);
    } finally {
      this.#isFlushing = false;
    }
  }

  /** Offers the waiting records to the backend now. */
  flush(): void {
    try {
      this.#deliver();
    } catch {
      // A log call must not throw. A backend that is still at fault throws again from the alarm.
      this.#alarm?.set(0);
    }
  }
}
