import { copyBytes } from "./kernels.js";

/** A first-in, first-out queue of at most `capacity` bytes. */
export class ByteRing {
  readonly #bytes: Uint8Array;
  #head = 0;
  #length = 0;

  constructor(capacity: number) {
    if (!Number.isInteger(capacity) || capacity < 1)
      throw new RangeError(`a ring's capacity must be a positive whole number, not ${capacity}`);
    this.#bytes = new Uint8Array(capacity);
  }

  /** How many bytes are waiting. */
  get length(): number {
    return this.#length;
  }

  /** How many more would fit. */
  get room(): number {
    return this.#bytes.length - this.#length;
  }

  /** Appends as much of `source[start..end)` as fits, and returns the count. */
  write(source: Uint8Array, start = 0, end = source.length): number {
    const capacity = this.#bytes.length;
    const count = Math.min(end - start, capacity - this.#length);
    const tail = (this.#head + this.#length) % capacity;
    const first = Math.min(count, capacity - tail);
    copyBytes(this.#bytes, tail, source, start, start + first);
    if (first < count) copyBytes(this.#bytes, 0, source, start + first, start + count);
    this.#length += count;
    return count;
  }

  /** Copies the oldest bytes into `target[start..end)` without removing them, and returns the count. */
  peek(target: Uint8Array, start = 0, end = target.length): number {
    const count = Math.min(end - start, this.#length);
    const first = Math.min(count, this.#bytes.length - this.#head);
    copyBytes(target, start, this.#bytes, this.#head, this.#head + first);
    if (first < count) copyBytes(target, start + first, this.#bytes, 0, count - first);
    return count;
  }

  /** Moves the oldest bytes into `target[start..end)`, and returns the count. */
  read(target: Uint8Array, start = 0, end = target.length): number {
    return this.skip(this.peek(target, start, end));
  }

  /** Removes up to `count` of the oldest bytes, and returns how many. */
  skip(count: number): number {
    count = Math.min(count, this.#length);
    this.#length -= count;
    this.#head = this.#length ? (this.#head + count) % this.#bytes.length : 0;
    return count;
  }

  clear(): void {
    this.skip(this.#length);
  }
}
