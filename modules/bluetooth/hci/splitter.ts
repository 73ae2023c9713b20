import { readUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { PacketBuffer } from "./buffer.js";
import { EventCode, Opcode } from "./codes.js";
import { ACL_DATA, COMPLETE_OPCODE, COMPLETE_STATUS, EVENT_CODE, PacketType, packetSize } from "./packet.js";

/** Room for 4 KiB of ACL data, which is more than any controller's buffer holds. */
const DEFAULT_MAX_PACKET_SIZE = ACL_DATA + 4096;
const RESET_COMPLETE_SIZE = COMPLETE_STATUS + 1;

/**
 * Cuts a stream of bytes into H4 packets, of all five types. H4 has no frame marks, so after an unknown type
 * or an oversized packet it discards everything up to the reply to an HCI_Reset (Vol 4, Part A, section 4).
 */
export class H4Splitter {
  /** The packet that the last `push` finished, if it did. It is valid until the next `push`. */
  packet: Uint8Array | undefined;
  readonly #buffer = new PacketBuffer();
  readonly #maxPacketSize: number;
  #length = 0;
  #isLost = false;

  constructor({ maxPacketSize = DEFAULT_MAX_PACKET_SIZE }: { maxPacketSize?: number } = {}) {
    this.#maxPacketSize = maxPacketSize;
  }

  /** Whether it has lost track of the packet boundaries. */
  get isLost(): boolean {
    return this.#isLost;
  }

  /** Gives up on the packet boundaries, as it does by itself at a byte that cannot be right. */
  resync(): void {
    this.#isLost = true;
    this.#buffer.reserve(RESET_COMPLETE_SIZE).fill(0);
  }

  /**
   * Takes from `bytes[start..end)` until a packet ends or it loses track, and returns the offset of the
   * first byte that it left.
   */
  push(bytes: Uint8Array, start = 0, end = bytes.length): number {
    this.packet = undefined;
    if (this.#isLost) return this.#hunt(bytes, start, end);
    for (;;) {
      const size = packetSize(this.#buffer.bytes, this.#length);
      if (size === this.#length) {
        this.#finish(size);
        return start;
      }
      if (size < 0 || size > this.#maxPacketSize) {
        this.resync();
        return start;
      }
      if (start === end) return start;
      const count = Math.min(size - this.#length, end - start);
      copyBytes(this.#buffer.reserve(size), this.#length, bytes, start, start + count);
      this.#length += count;
      start += count;
    }
  }

  #finish(size: number): void {
    this.packet = this.#buffer.view(size);
    this.#length = 0;
    this.#isLost = false;
  }

  #hunt(bytes: Uint8Array, start: number, end: number): number {
    const window = this.#buffer.bytes;
    while (start < end && this.#isLost) {
      window.copyWithin(0, 1, RESET_COMPLETE_SIZE);
      window[RESET_COMPLETE_SIZE - 1] = bytes[start++];
      if (
        window[0] === PacketType.EVENT &&
        window[EVENT_CODE] === EventCode.COMMAND_COMPLETE &&
        packetSize(window, RESET_COMPLETE_SIZE) === RESET_COMPLETE_SIZE &&
        readUint16(window, COMPLETE_OPCODE) === Opcode.RESET
      )
        this.#finish(RESET_COMPLETE_SIZE);
    }
    return start;
  }
}
