import { copyBytes } from "../../bytes/kernels.js";
import { withLength } from "./kernels.js";

/** Buffers grow in steps of this size, so that slowly rising lengths do not each allocate. */
const STEP = 64;

/**
 * Memory for one packet after another. It grows to the largest length that it is asked for, and from then
 * on allocates nothing. Its owner bounds that length.
 */
export class PacketBuffer {
  /** All of the memory. `reserve` may replace it. */
  bytes: Uint8Array = new Uint8Array(0);
  #view: Uint8Array = this.bytes;

  /** Makes `bytes` at least this long, keeping what it holds, and returns it. */
  reserve(length: number): Uint8Array {
    const old = this.bytes;
    if (length <= old.length) return old;
    this.bytes = new Uint8Array(Math.ceil(length / STEP) * STEP);
    copyBytes(this.bytes, 0, old, 0, old.length);
    this.#view = this.bytes.subarray();
    return this.bytes;
  }

  /** The first `length` of the reserved bytes, valid until the next call. */
  view(length: number): Uint8Array {
    return (this.#view = withLength(this.#view, length));
  }
}
