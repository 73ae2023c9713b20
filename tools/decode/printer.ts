// Reads the arguments of a tokenized message, and prints them into a format.
import { readUint32 } from "../../modules/bytes/integers.js";
import { decodeUtf8 } from "../../modules/bytes/utf8.js";
import { readVarint, varintEnd } from "../../modules/bytes/varint.js";
import { ArgType, type Specifier } from "../../modules/tokenizer/format.js";
import { formatSpecifier } from "../../modules/tokenizer/printf.js";
import { escapeControls } from "./escape.js";
import type { Output } from "./output.js";
import { type Conversion, Shortcut, writeAscii, writeFixed, writeInteger } from "./shortcuts.js";
import type { Template } from "./template.js";

export const TOKEN_SIZE = 4;
const FLOAT_SIZE = 4;
const FLOAT_SIGN = 2 ** 31;
/** A string's first byte holds its length, and whether it was cut to fit. */
const STRING_LENGTH_MASK = 0x7f;
const STRING_WAS_CUT = 0x80;
/** The longest varint that a double holds exactly. */
const MAX_EXACT_VARINT_SIZE = 7;

/** The most bytes that one token may print, with those nested in it. */
export const MAX_OUTPUT = 256 * 1024;

const floatBits = new Uint32Array(1);
const floatValue = new Float32Array(floatBits.buffer);

export class Printer {
  /** The conversions since `start` that had no usable argument. Their specifiers stay in the text. */
  failed = 0;
  #bytes: Uint8Array = new Uint8Array();
  #at = 0;
  #end = 0;

  constructor(
    private readonly output: Output,
    private readonly escapesControls: boolean,
  ) {}

  /** Turns to the first argument of the message in `bytes[0..size)`. */
  start(bytes: Uint8Array, size: number): void {
    this.#bytes = bytes;
    this.#at = TOKEN_SIZE;
    this.#end = size;
    this.failed = 0;
  }

  get hasLeftover(): boolean {
    return this.#at < this.#end;
  }

  print({ literal, gaps, conversions }: Template): void {
    const { output } = this;
    const limit = output.length + MAX_OUTPUT;
    let copied = 0;
    for (let index = 0; index < conversions.length; index++) {
      output.copy(literal, copied, (copied = gaps[index]));
      const conversion = conversions[index];
      if (!this.failed && output.length < limit && this.#convert(conversion)) continue;
      // Nothing says where the arguments after a bad one start.
      this.failed++;
      this.#at = this.#end;
      output.text(conversion.specifier.source);
    }
    output.copy(literal, copied, literal.length);
  }

  #convert(conversion: Conversion): boolean {
    const start = this.#at;
    if (this.#takeShortcut(conversion)) return true;
    this.#at = start;
    return this.#format(conversion.specifier);
  }

  #takeShortcut(conversion: Conversion): boolean {
    const start = this.#at;
    switch (conversion.shortcut) {
      case Shortcut.NONE:
        return false;
      case Shortcut.STRING:
        if (!this.#skip(ArgType.STRING) || this.#bytes[start] & STRING_WAS_CUT) return false;
        return writeAscii(this.output, this.#bytes, start + 1, this.#at);
      case Shortcut.FIXED:
        return this.#skip(ArgType.FLOAT) && writeFixed(this.output, conversion, this.#float(start));
      default:
        if (!this.#skip(ArgType.INT32) || this.#at - start > MAX_EXACT_VARINT_SIZE) return false;
        writeInteger(this.output, conversion, this.#integer(start) | 0);
        return true;
    }
  }

  #format(specifier: Specifier): boolean {
    const args: unknown[] = [];
    if (specifier.width === "*") args.push(this.#read(ArgType.INT32));
    if (specifier.precision === "*") args.push(this.#read(ArgType.INT32));
    const value = this.#read(specifier.type);
    args.push(value);
    if (args.includes(undefined)) return false;
    const isNegativeNan = Number.isNaN(value) && floatBits[0] >= FLOAT_SIGN;
    const text = formatSpecifier(specifier, args, 0, isNegativeNan);
    if (text === undefined) return false;
    this.output.text(this.escapesControls ? escapeControls(text) : text);
    return true;
  }

  /** Steps over one argument. Returns false if the message ends first. */
  #skip(type: ArgType): boolean {
    const at = this.#at;
    if (at >= this.#end) return false;
    let next: number;
    if (type === ArgType.FLOAT) next = at + FLOAT_SIZE;
    else if (type === ArgType.STRING) next = at + 1 + (this.#bytes[at] & STRING_LENGTH_MASK);
    else next = varintEnd(this.#bytes, at, this.#end);
    if (next < 0 || next > this.#end) return false;
    this.#at = next;
    return true;
  }

  #read(type: ArgType): number | bigint | string | undefined {
    const bytes = this.#bytes;
    const start = this.#at;
    if (!this.#skip(type)) return undefined;
    if (type === ArgType.FLOAT) return this.#float(start);
    if (type === ArgType.STRING)
      return decodeUtf8(bytes, start + 1, this.#at) + (bytes[start] & STRING_WAS_CUT ? "[...]" : "");
    if (this.#at - start <= MAX_EXACT_VARINT_SIZE) return this.#integer(start);
    let zigzag = 0n;
    for (let at = this.#at - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt(bytes[at] & 0x7f);
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  #integer(start: number): number {
    const half = Math.floor(readVarint(this.#bytes, start) / 2);
    return this.#bytes[start] & 1 ? -half - 1 : half;
  }

  #float(start: number): number {
    floatBits[0] = readUint32(this.#bytes, start);
    return floatValue[0];
  }
}
