const MAX_UTF8_PER_UNIT = 3;
const WORD_SIZE = 4;
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Bytes being gathered. Decoding stays in bytes, so that whatever is no token passes through exactly. */
export class Output {
  bytes = new Uint8Array(1024);
  /** The same memory as `bytes`. */
  view = new DataView(this.bytes.buffer);
  length = 0;

  /** Makes room for `size` more bytes, and a word to spare. Returns `bytes`. */
  reserve(size: number): Uint8Array {
    if (this.length + size + WORD_SIZE > this.bytes.length) this.#grow(size);
    return this.bytes;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  /** The pieces are short, and for those a loop beats making a view to `set`. */
  copy(source: Uint8Array, start: number, end: number): void {
    const bytes = this.reserve(end - start);
    let length = this.length;
    while (start < end) bytes[length++] = source[start++];
    this.length = length;
  }

  /** Copies from another Output a word at a time, which may run over into the word that each has to spare. */
  copyWords(source: Output, start: number, size: number): void {
    this.reserve(size);
    const { view: from } = source;
    const { view: to, length } = this;
    for (let at = 0; at < size; at += WORD_SIZE)
      to.setInt32(length + at, from.getInt32(start + at, true), true);
    this.length = length + size;
  }

  /** Copies up to the first `stop` byte, and returns its offset, or `end`. */
  copyUntil(source: Uint8Array, start: number, end: number, stop: number): number {
    const bytes = this.reserve(end - start);
    let length = this.length;
    for (let byte; start < end && (byte = source[start]) !== stop; start++) bytes[length++] = byte;
    this.length = length;
    return start;
  }

  text(text: string): void {
    const bytes = this.reserve(text.length * MAX_UTF8_PER_UNIT);
    let length = this.length;
    let at = 0;
    for (let code; at < text.length && (code = text.charCodeAt(at)) < 0x80; at++) bytes[length++] = code;
    if (at < text.length) length += encoder.encodeInto(text.slice(at), bytes.subarray(length)).written;
    this.length = length;
  }

  /** Removes the bytes from `start` on, and returns them as text. */
  takeText(start: number): string {
    const text = decoder.decode(this.bytes.subarray(start, this.length));
    this.length = start;
    return text;
  }

  #grow(size: number): void {
    const larger = new Uint8Array(2 * (this.length + size));
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
