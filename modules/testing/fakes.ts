import { ByteRing } from "../bytes/ring.js";
import type { ByteStream } from "../bytes/stream.js";
import type { Alarm, Clock } from "../clock/index.js";

/** A clock that moves only when the test moves it. */
export class FakeClock implements Clock {
  /** The time that `now` gives. Setting it fires no alarm. */
  microseconds = 0;
  readonly #pending = new Set<{ due: number; onAlarm: () => void }>();

  now(): number {
    return this.microseconds;
  }

  alarm(onAlarm: () => void): Alarm {
    const alarm = { due: 0, onAlarm };
    const cancel = (): void => void this.#pending.delete(alarm);
    const set = (milliseconds: number): void => {
      alarm.due = this.microseconds + milliseconds * 1000;
      this.#pending.add(alarm);
    };
    return { set, cancel, close: cancel };
  }

  /** Moves time on, firing each alarm at its own time. */
  advance(milliseconds = 0): void {
    const end = this.microseconds + milliseconds * 1000;
    for (;;) {
      const next = [...this.#pending].sort((a, b) => a.due - b.due)[0];
      if (!next || next.due > end) break;
      this.#pending.delete(next);
      this.microseconds = Math.max(this.microseconds, next.due);
      next.onAlarm();
    }
    this.microseconds = end;
  }
}

/** A byte stream whose other end is the test. Each direction holds `capacity` bytes. */
export class FakeStream implements ByteStream {
  onReadable?: () => void;
  onWritable?: () => void;
  isClosed = false;
  readonly #incoming: ByteRing;
  readonly #outgoing: ByteRing;

  constructor({ capacity = 4096 }: { capacity?: number } = {}) {
    this.#incoming = new ByteRing(capacity);
    this.#outgoing = new ByteRing(capacity);
  }

  write(bytes: Uint8Array, start?: number, end?: number): number {
    return this.#outgoing.write(bytes, start, end);
  }

  read(buffer: Uint8Array): number {
    return this.#incoming.read(buffer);
  }

  close(): void {
    this.isClosed = true;
  }

  /** Delivers bytes to the code under test, and returns how many fitted. */
  give(bytes: Uint8Array): number {
    const count = this.#incoming.write(bytes);
    this.onReadable?.();
    return count;
  }

  /** Removes what the code under test has written, and tells it that there is room. */
  take(): Uint8Array {
    const bytes = new Uint8Array(this.#outgoing.length);
    this.#outgoing.read(bytes);
    this.onWritable?.();
    return bytes;
  }
}
