import { copyBytes } from "../bytes/kernels.js";
import { ByteRing } from "../bytes/ring.js";
import type { ByteStream } from "../bytes/stream.js";
import { TransferType } from "./controller.js";
import { inRange } from "./descriptors.js";
import type { Endpoint, FunctionBuilder, InEndpoint, OutEndpoint } from "./function.js";

const PACKET_SIZE = 64;
/** An idle stream hands a write of up to this much straight to the controller, in one copy. */
const TRANSFER_SIZE = 4096;

export interface BulkStreamOptions {
  /** How many bytes may wait behind the transfer in progress, or for a host: 1 to 4,096. Default 1,024. */
  readonly writeBufferSize?: number;
  /** How many unread bytes make the host wait: at least 64. Default 512. */
  readonly readBufferSize?: number;
}

/**
 * A byte stream over two bulk endpoints, for a class to extend. Its buffers outlast a reset or a halt, which
 * loses only the transfer in progress.
 */
export class BulkStream implements ByteStream {
  onReadable?: () => void;
  onWritable?: () => void;
  readonly #incoming: ByteRing;
  /** Not a ring: the controller copies all of it at once. */
  readonly #outgoing: Uint8Array;
  #outgoingLength = 0;
  #in?: InEndpoint;
  #out?: OutEndpoint;
  /** The last packet was full, so the host is still waiting for the end of its read. */
  #isUnterminated = false;
  #isWriterWaiting = false;
  #isClosed = false;

  constructor({ writeBufferSize = 1024, readBufferSize = 512 }: BulkStreamOptions = {}) {
    this.#outgoing = new Uint8Array(inRange("writeBufferSize", writeBufferSize, 1, TRANSFER_SIZE));
    this.#incoming = new ByteRing(inRange("readBufferSize", readBufferSize, PACKET_SIZE, 2 ** 30));
  }

  write(bytes: Uint8Array, start = 0, end = bytes.length): number {
    if (this.#isClosed || end <= start) return 0;
    let at = start;
    if (this.#outgoingLength === 0 && this.#in?.isReady) {
      at = Math.min(end, start + TRANSFER_SIZE);
      this.#send(bytes, start, at);
      if (at === end) return end - start;
    }
    const count = Math.min(end - at, this.#outgoing.length - this.#outgoingLength);
    copyBytes(this.#outgoing, this.#outgoingLength, bytes, at, at + count);
    this.#outgoingLength += count;
    if (at + count < end) this.#isWriterWaiting = true;
    return at + count - start;
  }

  read(buffer: Uint8Array): number {
    const count = this.#incoming.read(buffer);
    this.#listen();
    return count;
  }

  /** Ends reading and writing. What was written still goes out, and the interface stays on the device. */
  close(): void {
    this.#isClosed = true;
    this.#incoming.clear();
    this.#listen();
  }

  /** Call it from `describe`, and list the result in an interface. */
  protected addEndpoints(builder: FunctionBuilder): Endpoint[] {
    const type = TransferType.Bulk;
    this.#in = builder.addInEndpoint({
      type,
      maxTransferSize: TRANSFER_SIZE,
      onReady: () => {
        // The host's read ended with the dropped transfer.
        this.#isUnterminated = false;
        this.#flush();
      },
      onSent: () => this.#flush(),
    });
    // One packet at a time: hosts do not mark the end of a write, so a longer transfer might never finish.
    this.#out = builder.addOutEndpoint({
      type,
      onReady: () => this.#listen(),
      onReceive: (data) => this.#onReceive(data),
    });
    return [this.#out, this.#in];
  }

  #send(bytes: Uint8Array, start: number, end: number): void {
    this.#isUnterminated = end > start && (end - start) % PACKET_SIZE === 0;
    this.#in!.send(bytes, start, end);
  }

  #flush(): void {
    if (this.#outgoingLength > 0 || this.#isUnterminated) this.#send(this.#outgoing, 0, this.#outgoingLength);
    this.#outgoingLength = 0;
    if (!this.#isWriterWaiting || this.#isClosed) return;
    this.#isWriterWaiting = false;
    this.onWritable?.();
  }

  #listen(): void {
    if (this.#incoming.room >= PACKET_SIZE) this.#out?.receive();
  }

  #onReceive(data: Uint8Array): void {
    const count = this.#isClosed ? 0 : this.#incoming.write(data);
    this.#listen();
    if (count > 0) this.onReadable?.();
  }
}
