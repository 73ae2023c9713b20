import { readUint32 } from "../bytes/integers.js";
import type { Result } from "../status/result.js";
import { Status } from "../status/status.js";
import { crc32 } from "./kernels.js";
import {
  type Address,
  CRC_SIZE,
  ESCAPE,
  ESCAPED_BIT,
  FLAG,
  MAX_ADDRESS_SIZE,
  decodeAddress,
} from "./protocol.js";

export interface Frame {
  readonly address: Address;
  /** Valid until the decoder is given another byte. */
  readonly payload: Uint8Array;
}

const CONTROL_SIZE = 1;

/** Finds frames in a stream. Every flag starts afresh, so damage costs only the frame that it touches. */
export class FrameDecoder {
  readonly #body: Uint8Array;
  readonly #maxPayloadSize: number;
  /** It stops at one more than the body holds. */
  #size = 0;
  #isEscaped = false;

  constructor({ maxPayloadSize }: { maxPayloadSize: number }) {
    this.#maxPayloadSize = maxPayloadSize;
    this.#body = new Uint8Array(MAX_ADDRESS_SIZE + CONTROL_SIZE + maxPayloadSize + CRC_SIZE);
  }

  /**
   * @returns the frame that this byte ends; UNAVAILABLE if it ends none; DATA_LOSS if what it ends is no
   * valid frame; RESOURCE_EXHAUSTED if that was too big.
   */
  process(byte: number): Result<Frame> {
    if (byte === FLAG) {
      const result = this.#isEscaped ? Status.DATA_LOSS : this.#parse(this.#size);
      this.clear();
      return result;
    }
    if (byte === ESCAPE && !this.#isEscaped) this.#isEscaped = true;
    else {
      if (this.#size < this.#body.length)
        this.#body[this.#size++] = this.#isEscaped ? byte ^ ESCAPED_BIT : byte;
      else this.#size = this.#body.length + 1;
      this.#isEscaped = false;
    }
    return Status.UNAVAILABLE;
  }

  /** Forgets a partial frame. */
  clear(): void {
    this.#size = 0;
    this.#isEscaped = false;
  }

  #parse(size: number): Result<Frame> {
    const body = this.#body;
    if (size === 0) return Status.UNAVAILABLE;
    if (size > body.length) return Status.RESOURCE_EXHAUSTED;
    let addressSize = 1;
    while (addressSize <= MAX_ADDRESS_SIZE && !(body[addressSize - 1] & 1)) addressSize++;
    const start = addressSize + CONTROL_SIZE;
    const end = size - CRC_SIZE;
    if (addressSize > MAX_ADDRESS_SIZE || end < start) return Status.DATA_LOSS;
    if (crc32(body, 0, end) >>> 0 !== readUint32(body, end)) return Status.DATA_LOSS;
    if (end - start > this.#maxPayloadSize) return Status.RESOURCE_EXHAUSTED;
    return { address: decodeAddress(body, addressSize), payload: body.subarray(start, end) };
  }
}
