import { readUint32, writeUint32 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";

/** Each packet is stored after its length. */
const PREFIX = 4;

/**
 * A first-in, first-out queue of packets in one block of memory, which grows to the most that has waited
 * and from then on allocates nothing. Its owner bounds it, by `count` or by `byteLength`.
 */
export class PacketQueue {
  /** How many packets are waiting. Only the queue changes it. */
  count = 0;
  #bytes: Uint8Array | undefined;
  #head = 0;
  #tail = 0;

  /** The memory that the waiting packets take. */
  get byteLength(): number {
    return this.#tail - this.#head;
  }

  /** The length of the oldest packet. There must be one. */
  get nextLength(): number {
    return readUint32(this.#bytes!, this.#head);
  }

  /** Copies `source[start..end)` in, as one packet. */
  push(source: Uint8Array, start = 0, end = source.length): void {
    const at = this.#append(end - start);
    copyBytes(this.#bytes!, at, source, start, end);
  }

  /** Copies both in, as one packet. */
  pushJoined(first: Uint8Array, second: Uint8Array): void {
    const at = this.#append(first.length + second.length);
    copyBytes(this.#bytes!, at, first, 0, first.length);
    copyBytes(this.#bytes!, at + first.length, second, 0, second.length);
  }

  /** Moves the first `length` bytes of the oldest packet to `target`. Any rest stays as the oldest packet. */
  read(target: Uint8Array, offset: number, length: number): void {
    const bytes = this.#bytes!;
    const start = this.#head + PREFIX;
    const rest = readUint32(bytes, this.#head) - length;
    copyBytes(target, offset, bytes, start, start + length);
    if (rest > 0) writeUint32(bytes, (this.#head += length), rest);
    else if (--this.count > 0) this.#head = start + length;
    else this.#head = this.#tail = 0;
  }

  /** Removes the oldest packet, and returns it in a new array. There must be one. */
  shift(): Uint8Array {
    const packet = new Uint8Array(this.nextLength);
    this.read(packet, 0, packet.length);
    return packet;
  }

  /** Drops every packet, and gives the memory back. */
  clear(): void {
    this.#bytes = undefined;
    this.count = this.#head = this.#tail = 0;
  }

  /** Adds a packet of this length, and returns the offset for its bytes. */
  #append(length: number): number {
    const size = PREFIX + length;
    if (!this.#bytes || this.#tail + size > this.#bytes.length) this.#makeRoom(size);
    writeUint32(this.#bytes!, this.#tail, length);
    this.count++;
    return (this.#tail += size) - length;
  }

  #makeRoom(size: number): void {
    const old = this.#bytes;
    const needed = this.byteLength + size;
    if (!old || needed > old.length) this.#bytes = new Uint8Array(needed + (needed >> 2));
    if (old) copyBytes(this.#bytes!, 0, old, this.#head, this.#tail);
    this.#tail -= this.#head;
    this.#head = 0;
  }
}
