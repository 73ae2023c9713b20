import { writeUint32 } from "../bytes/integers.js";
import { copyBytes } from "../bytes/kernels.js";
import { readVarint, varintEnd, varintSize, writeVarint } from "../bytes/varint.js";
import type { TraceBuffer } from "./buffer.js";
import { DEFAULT_TIME_BITS, PLATFORM_CLOCK, type TraceClock, wholeTicks, wrappingDelta } from "./clock.js";
import { TOKEN_SIZE, TYPE_MASK, hasTraceId } from "./format.js";
import type { RecordEvent } from "./kernels.js";
import { BASE_TIME, DROPPED, HAS_PLATFORM_CLOCK, HEAD, LAST_TIME, REMOVED, USED } from "./layout.js";
import { LAST_FLOW_ID, NEVER, RING, SCRATCH, STATE_WORDS, TIME_BITS, WAKE_AT } from "./layout.js";

/** Where an event's delta starts, from its size byte. */
const DELTA = 1 + TOKEN_SIZE;

/**
 * Encodes events, and keeps the newest. It adds up the deltas of those that it lets go, so the rest keep
 * their true times.
 */
export class TraceRing implements TraceBuffer {
  /** This must be the first property: native code finds it by position. */
  bytes = new Uint8Array(RING);
  /** Where trace calls go. It is undefined while tracing is off, so that they skip even the call. */
  event: RecordEvent | undefined;
  state = new Uint32Array(this.bytes.buffer, 0, STATE_WORDS);
  clock = PLATFORM_CLOCK;
  #watcher: { onEvents(): void } | undefined;

  constructor() {
    this.state[WAKE_AT] = NEVER;
    this.setClock(PLATFORM_CLOCK);
  }

  get capacity(): number {
    return this.bytes.length - RING;
  }

  get size(): number {
    return this.state[USED];
  }

  get baseTime(): number {
    return this.#getTime(BASE_TIME);
  }

  get removedEvents(): number {
    return this.state[REMOVED];
  }

  get droppedEvents(): number {
    return this.state[DROPPED];
  }

  /** Keeps the newest events that fit. */
  resize(capacity: number): void {
    while (this.size > capacity) this.removeOldest();
    const bytes = new Uint8Array(RING + capacity);
    copyBytes(bytes, 0, this.bytes, 0, SCRATCH);
    this.#copyOut(bytes, RING, 0, this.size);
    this.bytes = bytes;
    this.state = new Uint32Array(bytes.buffer, 0, STATE_WORDS);
    this.state[HEAD] = 0;
    // A watcher's mark may now be out of reach.
    if (this.state[WAKE_AT] !== NEVER) this.state[WAKE_AT] = 1;
  }

  /** Empties the ring, whose events were counted in the old clock's ticks. */
  setClock(clock: TraceClock): void {
    this.clear();
    this.restartTime();
    this.clock = clock;
    this.state[TIME_BITS] = clock.bits ?? DEFAULT_TIME_BITS;
    this.state[HAS_PLATFORM_CLOCK] = Number(clock.now === PLATFORM_CLOCK.now);
  }

  /** Makes the next event hold the absolute time, unless a decoder would add that to events before it. */
  restartTime(): void {
    if (this.size) return;
    this.#setTime(LAST_TIME, 0);
    this.#setTime(BASE_TIME, 0);
  }

  now(): number {
    return wholeTicks(this.clock.now());
  }

  nextFlowId(): number {
    return ++this.state[LAST_FLOW_ID];
  }

  /** Stamps an event and puts it in the scratch, after its size. Returns the offset after it. */
  encode(token: number, details: number, id: unknown, data: Uint8Array, start: number, end: number): number {
    const now = this.now();
    const last = this.#getTime(LAST_TIME);
    const { clock } = this;
    const delta =
      clock.delta && last
        ? wholeTicks(clock.delta(last, now))
        : wrappingDelta(last, now, this.state[TIME_BITS]);
    const { bytes } = this;
    this.#setTime(LAST_TIME, now);
    writeUint32(bytes, SCRATCH + 1, token);
    let at = writeVarint(bytes, SCRATCH + DELTA, delta);
    if (hasTraceId(details & TYPE_MASK)) at = writeVarint(bytes, at, typeof id === "number" ? id >>> 0 : 0);
    if (end > start) copyBytes(bytes, at, data, start, end);
    at += end - start;
    bytes[SCRATCH] = at - SCRATCH - 1;
    return at;
  }

  /** Adds the event in the scratch, which ends at `end`, letting the oldest go to make room. */
  append(end: number): void {
    const { bytes, state, capacity } = this;
    const size = end - SCRATCH;
    while (state[USED] && state[USED] + size > capacity) this.removeOldest();
    if (size > capacity) return this.#pass(readVarint(bytes, SCRATCH + DELTA));
    const tail = (state[HEAD] + state[USED]) % capacity;
    const split = Math.min(end, SCRATCH + capacity - tail);
    bytes.copyWithin(RING + tail, SCRATCH, split);
    bytes.copyWithin(RING, split, end);
    state[USED] += size;
    if (state[USED] >= state[WAKE_AT]) this.wake();
  }

  /** Tells `watcher` once, from inside the trace call, when the ring holds `size` bytes. */
  watch(watcher: { onEvents(): void }, size: number): void {
    this.#watcher = watcher;
    this.state[WAKE_AT] = size;
  }

  wake(): void {
    this.state[WAKE_AT] = NEVER;
    this.#watcher?.onEvents();
  }

  removeOldest(): void {
    const { state } = this;
    const size = 1 + this.#byteAt(0);
    let delta = 0;
    for (let at = DELTA, scale = 1; at < size; at++, scale *= 0x80) {
      const byte = this.#byteAt(at);
      delta += (byte & 0x7f) * scale;
      if (byte < 0x80) break;
    }
    this.#pass(delta);
    state[HEAD] = (state[HEAD] + size) % this.capacity;
    state[USED] -= size;
  }

  clear(): void {
    while (this.size) this.removeOldest();
  }

  /** Removes the oldest whole events that fit in `limit` bytes, and returns them as they are. */
  take(limit: number): Uint8Array {
    let size = 0;
    while (size < this.size && size + 1 + this.#byteAt(size) <= limit) size += 1 + this.#byteAt(size);
    const events = new Uint8Array(size);
    this.#copyOut(events, 0, 0, size);
    for (const left = this.size - size; this.size > left;) this.removeOldest();
    return events;
  }

  snapshot(since = 0): Uint8Array {
    if (!this.size) return new Uint8Array(0);
    const first = new Uint8Array(1 + this.#byteAt(0));
    this.#copyOut(first, 0, 0, first.length);
    const rest = varintEnd(first, DELTA, first.length);
    const delta = Math.max(this.baseTime + readVarint(first, DELTA) - since, 0);
    const growth = DELTA + varintSize(delta) - rest;
    const file = new Uint8Array(this.size + growth);
    copyBytes(file, 0, first, 0, DELTA);
    file[0] += growth;
    this.#copyOut(file, writeVarint(file, DELTA, delta), rest, this.size);
    return file;
  }

  #pass(delta: number): void {
    this.#setTime(BASE_TIME, this.baseTime + delta);
    this.state[REMOVED]++;
  }

  #byteAt(offset: number): number {
    return this.bytes[RING + ((this.state[HEAD] + offset) % this.capacity)];
  }

  /** Copies the bytes from `start` to `end`, counted from the oldest. */
  #copyOut(target: Uint8Array, offset: number, start: number, end: number): void {
    if (start === end) return;
    const from = (this.state[HEAD] + start) % this.capacity;
    const first = Math.min(end - start, this.capacity - from);
    copyBytes(target, offset, this.bytes, RING + from, RING + from + first);
    copyBytes(target, offset + first, this.bytes, RING, RING + end - start - first);
  }

  #getTime(word: number): number {
    return this.state[word] + this.state[word + 1] * 2 ** 32;
  }

  #setTime(word: number, time: number): void {
    this.state[word] = time;
    this.state[word + 1] = time / 2 ** 32;
  }
}
