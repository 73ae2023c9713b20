import { encodeBase64 } from "../bytes/kernels.js";
import type { ByteStream } from "../bytes/stream.js";
import { decodeUtf8, encodeUtf8 } from "../bytes/utf8.js";
import { TOKEN_PREFIX, prefixedBase64Size } from "../tokenizer/base64.js";
import { printLine } from "./kernels.js";
import { MAX_MESSAGE_SIZE } from "./layout.js";
import { LEVEL_LABELS, Level } from "./metadata.js";
import type { LogBackend, LogReader, RingRecord } from "./record.js";

const NEWLINE = 0x0a;
/** The longest message, in Base64, after a time and a level. */
const MAX_LINE_SIZE = 32 + prefixedBase64Size(MAX_MESSAGE_SIZE);

/** Writes a record as a line, and returns its size. A bare tokenized line allocates nothing. */
function formatLine(line: Uint8Array, record: RingRecord, isBare: boolean): number {
  const { dropped, isTokenized } = record;
  let size = 0;
  if (!isBare || !isTokenized) {
    const time = isBare ? "" : `${(record.time / 1e6).toFixed(6)} `;
    const subject = dropped ? `${dropped} logs were dropped` : record.module && `${record.module}: `;
    const head = encodeUtf8(`${time}${LEVEL_LABELS[dropped ? Level.WARN : record.level]} ${subject}`);
    line.set(head);
    size = head.length;
  }
  if (isTokenized) {
    line[size] = TOKEN_PREFIX;
    size = encodeBase64(line, size + 1, record.ring.bytes, record.start, record.end);
  } else {
    line.set(record.message, size);
    size += record.end - record.start;
  }
  line[size] = NEWLINE;
  return size + 1;
}

/** Sends whole lines to a stream, holding one while the stream is full. */
class LineBackend implements LogBackend {
  readonly #stream: ByteStream;
  readonly #isBare: boolean;
  readonly #line = new Uint8Array(MAX_LINE_SIZE);
  #sent = 0;
  #size = 0;
  #reader: LogReader | undefined;
  #isSending = false;

  constructor(stream: ByteStream, isBare: boolean) {
    this.#stream = stream;
    this.#isBare = isBare;
    stream.onWritable = () => this.#send();
  }

  onRecords(reader: LogReader): void {
    this.#reader = reader;
    this.#send();
  }

  close(): void {
    this.#reader = undefined;
  }

  #send(): void {
    // A stream may log as it writes.
    if (this.#isSending) return;
    this.#isSending = true;
    for (;;) {
      if (this.#sent < this.#size) this.#sent += this.#stream.write(this.#line, this.#sent, this.#size);
      const record = this.#sent === this.#size && this.#reader?.peek();
      if (!record) break;
      this.#size = formatLine(this.#line, record as RingRecord, this.#isBare);
      this.#sent = 0;
      this.#reader!.pop();
    }
    this.#isSending = false;
  }
}

/** Pigweed's `$Base64` lines, for a plain UART. They carry no time, level or line number. */
export function base64Backend(stream: ByteStream): LogBackend {
  return new LineBackend(stream, true);
}

/** Lines of time, level, module and text. A tokenized record has its `$Base64` in place of the last two. */
export function textBackend(stream: ByteStream): LogBackend {
  return new LineBackend(stream, false);
}

/** Discards every record. */
export const nullBackend: LogBackend = Object.freeze({
  onRecords(reader: LogReader): void {
    while (reader.peek()) reader.pop();
  },
});

/** What a program without a Redroot host gets: `base64Backend`'s lines, wherever the platform prints. */
export const printBackend: LogBackend = Object.freeze({
  onRecords(reader: LogReader): void {
    const line = new Uint8Array(MAX_LINE_SIZE);
    for (let record; (record = reader.peek()); reader.pop())
      printLine(decodeUtf8(line, 0, formatLine(line, record as RingRecord, true)));
  },
});
