import { copyBytes } from "../../bytes/kernels.js";
import type { ByteStream } from "../../bytes/stream.js";
import type { Alarm, Clock } from "../../clock/index.js";
import { type ErrorStatus, Status } from "../../status/status.js";
import { PacketBuffer } from "./buffer.js";
import { isWholePacket } from "./packet.js";
import { H4Splitter } from "./splitter.js";
import type { HciTransport } from "./transport.js";

const READ_SIZE = 256;

export interface H4TransportOptions {
  /** The transport takes over the stream's callbacks, and closes it. */
  stream: ByteStream;
  clock: Clock;
  /** A larger packet from the controller is DATA_LOSS. The default is 4,101 bytes. */
  maxPacketSize?: number;
  /** How many unread bytes the stream can hold. See `HciTransport.receiveSize`. */
  receiveSize?: number;
}

/** HCI over a UART or a socket. It holds at most one packet in each direction; the stream holds the rest. */
export class H4Transport implements HciTransport {
  onReadable?: () => void;
  onWritable?: () => void;
  onError?: (status: ErrorStatus) => void;
  readonly receiveSize?: number;
  readonly #stream: ByteStream;
  readonly #splitter: H4Splitter;
  /** `receive` finds the loss, but may not call back. */
  readonly #reportLoss: Alarm;
  readonly #input = new Uint8Array(READ_SIZE);
  #inputStart = 0;
  #inputEnd = 0;
  /** The end of a packet that the stream took only part of. */
  readonly #output = new PacketBuffer();
  #outputStart = 0;
  #outputEnd = 0;
  #isClosed = false;

  constructor({ stream, clock, maxPacketSize, receiveSize }: H4TransportOptions) {
    this.receiveSize = receiveSize;
    this.#stream = stream;
    this.#splitter = new H4Splitter({ maxPacketSize });
    this.#reportLoss = clock.alarm(() => this.onError?.(Status.DATA_LOSS));
    stream.onReadable = () => this.onReadable?.();
    stream.onWritable = () => this.#flush();
  }

  send(packet: Uint8Array): Status {
    if (this.#isClosed) return Status.FAILED_PRECONDITION;
    if (!isWholePacket(packet)) return Status.INVALID_ARGUMENT;
    if (this.#outputStart < this.#outputEnd) return Status.UNAVAILABLE;
    const count = this.#stream.write(packet);
    if (count < packet.length) {
      this.#outputStart = 0;
      this.#outputEnd = packet.length - count;
      copyBytes(this.#output.reserve(this.#outputEnd), 0, packet, count, packet.length);
    }
    return Status.OK;
  }

  receive(): Uint8Array | undefined {
    const splitter = this.#splitter;
    while (!this.#isClosed) {
      if (this.#inputStart === this.#inputEnd) {
        this.#inputStart = 0;
        this.#inputEnd = this.#stream.read(this.#input);
        if (this.#inputEnd === 0) break;
      }
      const wasLost = splitter.isLost;
      this.#inputStart = splitter.push(this.#input, this.#inputStart, this.#inputEnd);
      if (splitter.packet) return splitter.packet;
      if (splitter.isLost && !wasLost) this.#reportLoss.set(0);
    }
    return undefined;
  }

  /**
   * For a stream that knows that it has lost or damaged a byte. Discards input up to the reply to an HCI_Reset, so
   * that a damaged length cannot swallow that reply.
   */
  resync(): void {
    this.#splitter.resync();
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#reportLoss.close();
    this.#stream.onReadable = this.#stream.onWritable = undefined;
    this.#stream.close();
  }

  #flush(): void {
    this.#outputStart += this.#stream.write(this.#output.bytes, this.#outputStart, this.#outputEnd);
    if (this.#outputStart === this.#outputEnd) this.onWritable?.();
  }
}
