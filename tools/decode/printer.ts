// Reads the arguments of a tokenized message, and prints them into a format.
import { readUint32 } from "../../modules/bytes/integers.js";
import { decodeUtf8 } from "../../modules/bytes/utf8.js";
import { readVarint, varintEnd } from "../../modules/bytes/varint.js";
import { STRING_CUT, TOKEN_SIZE } from "../../modules/tokenizer/arguments.js";
import { ArgType, type Specifier } from "../../modules/tokenizer/format.js";
import { formatSpecifier } from "../../modules/tokenizer/printf.js";
import { escapeControls } from "./escape.js";
import type { Output } from "./output.js";
import {
  type Conversion,
  Shortcut,
  isPlain,
  writeFixed,
  writeGeneral,
  writeInt32,
  writeInt64,
  writePlain,
} from "./shortcuts.js";
import { END_WITH_DOLLAR, STEP_CONVERSION, STEP_TEXT, type Template, type Templates } from "./templates.js";

const FLOAT_SIZE = 4;
const FLOAT_SIGN = 2 ** 31;
/** The longest varint that a double holds exactly. */
const MAX_EXACT_VARINT_SIZE = 7;
/** The longest that 32-bit arithmetic, which is quicker, can read. */
const MAX_SMALL_VARINT_SIZE = 4;

/** The most bytes that one token may print, with those nested in it. */
export const MAX_OUTPUT = 256 * 1024;

const floatBits = new Uint32Array(1);
const floatValue = new Float32Array(floatBits.buffer);

export class Printer {
  /** The conversions since `start` that were printed. */
  printed = 0;
  /** Those that had no usable argument. Their specifiers stay in the text. */
  failed = 0;
  /** Whether a `$` was printed, which may start a nested token. */
  hasDollar = false;
  #bytes: Uint8Array = new Uint8Array();
  #at = 0;
  #end = 0;

  constructor(
    private readonly templates: Templates,
    private readonly output: Output,
    private readonly escapesControls: boolean,
  ) {}

  /** Turns to the first argument of the message in `bytes[0..size)`. */
  start(bytes: Uint8Array, size: number): void {
    this.#bytes = bytes;
    this.#at = TOKEN_SIZE;
    this.#end = size;
    this.printed = this.failed = 0;
    this.hasDollar = false;
  }

  get hasLeftover(): boolean {
    return this.#at < this.#end;
  }

  print(template: Template): void {
    const { output } = this;
    const { code, conversions } = this.templates;
    const limit = output.length + MAX_OUTPUT;
    for (let step = template; ;) {
      const size = code.view.getInt32(step, true);
      const index = code.view.getInt32(step + STEP_CONVERSION, true);
      output.copyWords(code, step + STEP_TEXT, size);
      if (index === END_WITH_DOLLAR) this.hasDollar = true;
      if (index < 0) return;
      step += STEP_TEXT + size;
      if (!this.failed && output.length < limit && this.#convert(conversions[index])) this.printed++;
      else {
        // Nothing says where the arguments after a bad one start.
        this.failed++;
        this.#at = this.#end;
        output.text(conversions[index].specifier.source);
      }
    }
  }

  #convert(conversion: Conversion): boolean {
    const start = this.#at;
    if (this.#takeShortcut(conversion)) return true;
    this.#at = start;
    return this.#format(conversion.specifier);
  }

  #takeShortcut(conversion: Conversion): boolean {
    const { output } = this;
    const { shortcut, specifier } = conversion;
    const start = this.#at;
    if (shortcut === Shortcut.NONE || !this.#skip(specifier.type)) return false;
    if (shortcut === Shortcut.FIXED)
      return writeFixed(output, conversion, this.#float(start), conversion.places);
    if (shortcut === Shortcut.GENERAL) return writeGeneral(output, conversion, this.#float(start));
    if (shortcut === Shortcut.STRING)
      return !(this.#bytes[start] & STRING_CUT) && writePlain(output, this.#bytes, start + 1, this.#at);
    if (this.#at - start > MAX_EXACT_VARINT_SIZE) return false;
    const value = this.#integer(start);
    if (shortcut === Shortcut.INT64) writeInt64(output, conversion, value);
    else if (shortcut !== Shortcut.CHAR) writeInt32(output, conversion, value | 0);
    else if (isPlain(value)) output.byte(value);
    else return false;
    return true;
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
    this.hasDollar ||= text.includes("$");
    this.output.text(this.escapesControls ? escapeControls(text) : text);
    return true;
  }

  /** Steps over one argument. Returns false if the message ends first. */
  #skip(type: ArgType): boolean {
    const at = this.#at;
    if (at >= this.#end) return false;
    let next: number;
    if (type === ArgType.FLOAT) next = at + FLOAT_SIZE;
    else if (type === ArgType.STRING) next = at + 1 + (this.#bytes[at] & ~STRING_CUT);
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
      return decodeUtf8(bytes, start + 1, this.#at) + (bytes[start] & STRING_CUT ? "[...]" : "");
    if (this.#at - start <= MAX_EXACT_VARINT_SIZE) return this.#integer(start);
    let zigzag = 0n;
    for (let at = this.#at - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt(bytes[at] & 0x7f);
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  /** Zigzag: 0, 1, 2, 3 stand for 0, -1, 1, -2. */
  #integer(start: number): number {
    if (this.#at - start <= MAX_SMALL_VARINT_SIZE) {
      let zigzag = 0;
      for (let at = this.#at - 1; at >= start; at--) zigzag = (zigzag << 7) | (this.#bytes[at] & 0x7f);
      return (zigzag >> 1) ^ -(zigzag & 1);
    }
    const isNegative = this.#bytes[start] & 1;
    return (readVarint(this.#bytes, start) + isNegative) * (0.5 - isNegative);
  }

  #float(start: number): number {
    floatBits[0] = readUint32(this.#bytes, start);
    return floatValue[0];
  }
}
