import type { ByteStream } from "../../modules/bytes/stream.js";
import { logger } from "../../modules/log/index.js";
import { type Source, listen, wake } from "./wake.js";

declare function native<Kernel>(name: string): Kernel;

const write: (source: Source, bytes: Uint8Array, start: number, end: number) => number =
  native("redroot_esp_serial_write");
const read: (source: Source, buffer: Uint8Array) => number = native("redroot_esp_serial_read");
const takeNews: (source: Source) => number = native("redroot_esp_serial_news");
const close: (source: Source) => void = native("redroot_esp_serial_close");

const log = logger("HOST");

const READABLE = 1;
const WRITABLE = 2;
const LOSS_SHIFT = 2;

/** The UART or USB-Serial-JTAG port that C has just opened for a source. */
export class SerialStream implements ByteStream {
  onReadable?: () => void;
  onWritable?: () => void;
  /** Bytes from the other end were lost or damaged. */
  onLoss?: () => void;
  readonly #source: Source;
  #isOpen = true;
  /** Bytes may have come before there was anything to wake. */
  #news = READABLE;

  constructor(source: Source) {
    this.#source = source;
    listen(source, () => this.#onWake());
    wake(source);
  }

  write(bytes: Uint8Array, start = 0, end = bytes.length): number {
    return this.#isOpen ? write(this.#source, bytes, start, end) : 0;
  }

  read(buffer: Uint8Array): number {
    return this.#isOpen ? read(this.#source, buffer) : 0;
  }

  close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    close(this.#source);
    listen(this.#source, undefined);
  }

  #onWake(): void {
    const news = this.#news | takeNews(this.#source);
    this.#news = 0;
    if (news >> LOSS_SHIFT) {
      log.warn("A UART lost input %d times", news >> LOSS_SHIFT);
      this.onLoss?.();
    }
    if (news & WRITABLE && this.#isOpen) this.onWritable?.();
    if (news & READABLE && this.#isOpen) this.onReadable?.();
  }
}
