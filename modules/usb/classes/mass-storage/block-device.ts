import { copyBytes } from "../../../bytes/kernels.js";
import { Status } from "../../../status/index.js";
import { inRange } from "../../descriptors.js";

/** Storage in blocks. Each call covers a whole number of them, and its bytes are valid only during it. */
export interface BlockDevice {
  /** 512, 1,024, 2,048 or 4,096. */
  readonly blockSize: number;
  readonly blockCount: number;
  /** Fills `buffer` from `block` on. Returns OK, or any error, which the host sees as a medium error. */
  read(block: number, buffer: Uint8Array): Status;
  /** Returns OK once the bytes are stored, or any error. The drive tells hosts that it has no cache. */
  write(block: number, bytes: Uint8Array): Status;
}

/** Whether `length` bytes from `block` on are whole blocks within the device. */
export function isWithin({ blockSize, blockCount }: BlockDevice, block: number, length: number): boolean {
  return block >>> 0 === block && length % blockSize === 0 && block + length / blockSize <= blockCount;
}

/** Blocks in memory, at first all zero. Its calls return OK, or OUT_OF_RANGE for anything but its blocks. */
export class RamDisk implements BlockDevice {
  readonly blockSize: number;
  readonly blockCount: number;
  readonly #bytes: Uint8Array;

  constructor({ blockCount, blockSize = 512 }: { blockCount: number; blockSize?: number }) {
    this.blockSize = blockSize;
    this.blockCount = inRange("blockCount", blockCount, 1, Math.floor(2 ** 30 / blockSize));
    // XS takes a shared buffer from the system's heap, which is several times the size of its own.
    this.#bytes = new Uint8Array(new SharedArrayBuffer(blockCount * blockSize));
  }

  read(block: number, buffer: Uint8Array): Status {
    if (!isWithin(this, block, buffer.length)) return Status.OUT_OF_RANGE;
    const start = block * this.blockSize;
    copyBytes(buffer, 0, this.#bytes, start, start + buffer.length);
    return Status.OK;
  }

  write(block: number, bytes: Uint8Array): Status {
    if (!isWithin(this, block, bytes.length)) return Status.OUT_OF_RANGE;
    copyBytes(this.#bytes, block * this.blockSize, bytes, 0, bytes.length);
    return Status.OK;
  }
}
