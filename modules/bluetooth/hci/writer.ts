import { readUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { Status } from "../../status/status.js";
import { PacketBuffer } from "./buffer.js";
import { ACL_HANDLE, HANDLE_MASK, PacketType } from "./packet.js";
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
  readonly #buffer = new PacketBuffer();
  /** The packet that the transport refused, which goes before the backlog. It is a view of `#buffer`. */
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
    copyBytes(this.#buffer.reserve(packet.length), 0, packet, 0, packet.length);
    this.#refused = this.#buffer.view(packet.length);
    return Status.OK;
  }

  flush(): void {
    while (this.#refused && this.#transport.send(this.#refused) !== Status.UNAVAILABLE) this.#takeNext();
  }

  /** Drops the data of a link that has ended, or the next link to get its handle would be sent it. */
  forget(handle: number): void {
    for (let left = this.isIdle ? 0 : 1 + this.#backlog.count; left > 0; left--) {
      const packet = this.#refused!;
      const isStale =
        packet[0] === PacketType.ACL && (readUint16(packet, ACL_HANDLE) & HANDLE_MASK) === handle;
      // Going once round the queue keeps the order.
      if (!isStale) this.#backlog.push(packet);
      this.#takeNext();
    }
  }

  /** Drops what is waiting. */
  clear(): void {
    this.#refused = undefined;
    this.#backlog.clear();
  }

  #takeNext(): void {
    this.#refused = undefined;
    if (this.#backlog.count === 0) return;
    const length = this.#backlog.nextLength;
    this.#backlog.read(this.#buffer.reserve(length), 0, length);
    this.#refused = this.#buffer.view(length);
  }
}
