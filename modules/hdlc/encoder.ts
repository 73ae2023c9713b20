import type { ByteStream } from "../bytes/stream.js";
import { Status } from "../status/status.js";
import { writeFrame } from "./kernels.js";
import { type Address, encodeHeader, maxFrameSize } from "./protocol.js";

/** One whole frame, in a new array. */
export function encodeFrame(address: Address, payload: Uint8Array): Uint8Array {
  const header = encodeHeader(address);
  const frame = new Uint8Array(maxFrameSize(header.length, payload.length));
  return frame.subarray(0, writeFrame(frame, header, payload, 0, payload.length));
}

export interface FrameWriterOptions {
  stream: Pick<ByteStream, "write">;
  address: Address;
  maxPayloadSize: number;
}

/** Writes whole frames to a stream that may take only part of one. It holds one frame, and allocates nothing. */
export class FrameWriter {
  #stream: FrameWriterOptions["stream"];
  readonly #header: Uint8Array;
  readonly #frame: Uint8Array;
  readonly #maxPayloadSize: number;
  #sent = 0;
  #size = 0;

  constructor({ stream, address, maxPayloadSize }: FrameWriterOptions) {
    this.#stream = stream;
    this.#header = encodeHeader(address);
    this.#frame = new Uint8Array(maxFrameSize(this.#header.length, maxPayloadSize));
    this.#maxPayloadSize = maxPayloadSize;
  }

  /**
   * Frames `payload[0..end)` and starts to send it.
   * @returns OK; UNAVAILABLE while part of the last frame waits; INVALID_ARGUMENT if the payload is too big.
   */
  write(payload: Uint8Array, end = payload.length): Status {
    if (end > this.#maxPayloadSize) return Status.INVALID_ARGUMENT;
    if (this.#sent < this.#size) return Status.UNAVAILABLE;
    this.#size = writeFrame(this.#frame, this.#header, payload, 0, end);
    this.#sent = this.#stream.write(this.#frame, 0, this.#size);
    return Status.OK;
  }

  /** Sends more of a waiting frame, and says whether all has gone. Call it when the stream has room. */
  flush(): boolean {
    if (this.#sent < this.#size) this.#sent += this.#stream.write(this.#frame, this.#sent, this.#size);
    return this.#sent === this.#size;
  }

  /** Changes to another stream, where a frame that was cut short starts again. */
  moveTo(stream: FrameWriterOptions["stream"]): void {
    this.#stream = stream;
    if (this.#sent < this.#size) this.#sent = 0;
  }
}
