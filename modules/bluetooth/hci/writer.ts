import { Status } from "../../status/status.js";
import { PacketQueue } from "./queue.js";
import type { HciTransport } from "./transport.js";

/** More than HCI flow control lets a sender have outstanding with any small controller. */
const MAX_BACKLOG_BYTES = 16384;

/**
 * Sends to a transport for a caller that cannot try again. What the transport has no room for waits here,
 * in order. Call `flush` from the transport's `onWritable`.
 */
export class HciWriter {
  readonly #transport: HciTransport;
  readonly #backlog = new PacketQueue();
  /** The packet that the transport refused, which goes before the backlog. */
  #refused: Uint8Array | undefined;

  constructor(transport: HciTransport) {
    this.#transport = transport;
  }

  /** Whether the transport has taken everything. */
  get isIdle(): boolean {
    return !this.#refused;
  }

  /**
   * - OK: the packet was sent, or will be.
   * - RESOURCE_EXHAUSTED: 16 KiB are waiting already, so the packet was dropped.
   * - INVALID_ARGUMENT, FAILED_PRECONDITION: from the transport.
   */
  write(packet: Uint8Array): Status {
    if (this.#refused) {
      if (this.#backlog.byteLength >= MAX_BACKLOG_BYTES) return Status.RESOURCE_EXHAUSTED;
      this.#backlog.push(packet);
      return Status.OK;
    }
    const status = this.#transport.send(packet);
    if (status !== Status.UNAVAILABLE) return status;
    this.#refused = new Uint8Array(packet);
    return Status.OK;
  }

  flush(): void {
    while (this.#refused && this.#transport.send(this.#refused) !== Status.UNAVAILABLE)
      this.#refused = this.#backlog.count > 0 ? this.#backlog.shift() : undefined;
  }

  /** Drops what is waiting. */
  clear(): void {
    this.#refused = undefined;
    this.#backlog.clear();
  }
}
