import { readUint16 } from "../../bytes/integers.js";
import { ACL_HANDLE, HANDLE_MASK } from "../hci/packet.js";

function handleOf(packet: Uint8Array): number {
  return readUint16(packet, ACL_HANDLE) & HANDLE_MASK;
}

/**
 * A controller's count of its host's ACL buffers (Vol 4, Part E, section 4.2). Data that the host has no
 * buffer for waits here, in order, and events pass it.
 */
export class HostBuffers {
  /** Flow control needs both: Set Controller To Host Flow Control, and a total from Host Buffer Size. */
  isOn = false;
  total = 0;
  readonly #deliver: (packet: Uint8Array) => void;
  /** The connection of each buffer in use. */
  #used: number[] = [];
  /** At most the fragments of one packet for each connection, since a peer waits while `isHolding`. */
  #held: Uint8Array[] = [];

  constructor(deliver: (packet: Uint8Array) => void) {
    this.#deliver = deliver;
  }

  isHolding(handle: number): boolean {
    return this.#held.some((packet) => handleOf(packet) === handle);
  }

  /** Keeps an ACL packet until the host has a buffer for it. */
  push(packet: Uint8Array): void {
    if (!this.isOn || this.total === 0) return this.#deliver(packet);
    this.#held.push(packet);
    this.#release();
  }

  /** The host has freed buffers. Returns false, and frees none, if the connection has fewer in use. */
  complete(handle: number, count: number): boolean {
    let left = count;
    const used = this.#used.filter((user) => user !== handle || left-- <= 0);
    if (left > 0) return false;
    this.#used = used;
    this.#release();
    return true;
  }

  /** A connection has ended, which frees its buffers (section 4.3). What was held for it is lost. */
  forget(handle: number): void {
    this.#used = this.#used.filter((user) => user !== handle);
    this.#held = this.#held.filter((packet) => handleOf(packet) !== handle);
    this.#release();
  }

  #release(): void {
    while (this.#held.length > 0 && this.#used.length < this.total) {
      const packet = this.#held.shift()!;
      this.#used.push(handleOf(packet));
      this.#deliver(packet);
    }
  }
}
