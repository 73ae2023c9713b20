import { Status } from "../../../status/index.js";
import type { InEndpoint } from "../../index.js";

/** Input reports on their way. Each stays until the host has it, so that a halt cannot lose a key's release. */
export class InputQueue {
  endpoint?: InEndpoint;
  readonly #slotSize: number;
  readonly #slots: Uint8Array;
  readonly #lengths: Uint16Array;
  #head = 0;
  #count = 0;

  constructor(capacity: number, longest: number) {
    this.#slotSize = longest;
    this.#slots = new Uint8Array(capacity * longest);
    this.#lengths = new Uint16Array(capacity);
  }

  get room(): number {
    return this.#lengths.length - this.#count;
  }

  get isEmpty(): boolean {
    return this.#count === 0;
  }

  /** Returns OK, or UNAVAILABLE if it is full. */
  push(report: Uint8Array): Status {
    if (this.room === 0) return Status.UNAVAILABLE;
    const slot = (this.#head + this.#count++) % this.#lengths.length;
    this.#slots.set(report, slot * this.#slotSize);
    this.#lengths[slot] = report.length;
    this.pump();
    return Status.OK;
  }

  onSent(): void {
    this.#head = (this.#head + 1) % this.#lengths.length;
    this.#count--;
    this.pump();
  }

  clear(): void {
    this.#count = 0;
    this.endpoint?.cancel();
  }

  pump(): void {
    if (this.#count === 0) return;
    const start = this.#head * this.#slotSize;
    const length = this.#lengths[this.#head];
    // The host reads the length of the longest report, so a shorter one must end in a short packet (8.4).
    this.endpoint?.send(this.#slots, start, start + length, length < this.#slotSize);
  }
}
