// The portable twins of native/redroot_log.c.
import { encodeUtf8 } from "../bytes/utf8.js";
import {
  COUNT_BITS,
  COUNT_MASK,
  TEMPLATE,
  TOKEN_SIZE,
  TYPE_BITS,
  TYPE_MASK,
} from "../tokenizer/arguments.js";
import { ArgType } from "../tokenizer/format.js";
import { encodeMessage } from "../tokenizer/kernels.js";
import { FLUSH_LEVEL, Kind, LIMIT, MESSAGE, METADATA, SIZE, TIME, WRITE } from "./layout.js";
import { DEFAULT_LEVEL, KIND, MODULE_COUNT } from "./layout.js";
import { LEVEL_MASK } from "./metadata.js";
import type { LogRing } from "./ring.js";

/** What a compiled log call becomes. `metadata` is the word of metadata.ts; the rest is `encodeMessage`'s. */
export type WriteAny = (
  this: LogRing,
  metadata: number,
  token: number,
  textToken: number,
  numbers: number,
  types: number,
  ...args: unknown[]
) => void;

/** The same, shorter, for a message with one form and at most three arguments. */
export type Write = (
  this: LogRing,
  metadata: number,
  token: number,
  types: number,
  ...args: unknown[]
) => void;

// The arguments are named one by one because on XS a rest parameter allocates.
// prettier-ignore
export const writeAny: WriteAny = function (metadata, token, textToken, numbers, types,
  a, b, c, d, e, f, g, h, i, j, k, l, m, n) {
  const isEnabled = this.isEnabled(metadata);
  // The source fills in a template whether or not it is logged.
  if (!isEnabled && !(numbers & TEMPLATE)) return;
  // An argument's toString may itself log, so the message is put together apart from the ring.
  const message = this.takeScratch();
  const size = encodeMessage(message, 0, message.length, token, textToken, numbers, types,
    a, b, c, d, e, f, g, h, i, j, k, l, m, n);
  if (isEnabled) this.append(Kind.TOKENIZED, metadata, message, size < 0 ? ~size : size);
  this.scratch = message;
};

const { isFinite, isInteger } = Number;
const { INT32, FLOAT, STRING } = ArgType;
/** Three strings of this size fit a message uncut. */
const MAX_SHORT_STRING = 60;

/** The fast path: 32-bit integers, floats and short strings go straight into the ring. */
export const write: Write = function (metadata, token, types, a, b, c) {
  const state = this.state;
  const level = metadata & LEVEL_MASK;
  if (state[MODULE_COUNT] ? !this.isEnabled(metadata) : level < state[DEFAULT_LEVEL]) return;
  const time = this.clock.now();
  const start = state[WRITE];
  if (start >= state[LIMIT]) return writeAny.call(this, metadata, token, 0, 0, types, a, b, c);
  const { bytes, view } = this;
  let at = start + MESSAGE + TOKEN_SIZE;
  for (
    let index = 0, count = types & COUNT_MASK, rest = types >> COUNT_BITS;
    index < count;
    rest >>= TYPE_BITS
  ) {
    const value = (++index === 1 ? a : index === 2 ? b : index === 3 ? c : undefined) as number;
    if ((rest & TYPE_MASK) === INT32 && isInteger(value)) {
      let zigzag = (value << 1) ^ (value >> 31);
      for (; zigzag >> 7; zigzag >>>= 7) bytes[at++] = zigzag | 0x80;
      bytes[at++] = zigzag;
    } else if ((rest & TYPE_MASK) === FLOAT && isFinite(value)) {
      view.setFloat32(at, value, true);
      at += 4;
    } else {
      const text = (rest & TYPE_MASK) === STRING && typeof value === "string" && encodeUtf8(value);
      if (!text || text.length > MAX_SHORT_STRING)
        return writeAny.call(this, metadata, token, 0, 0, types, a, b, c);
      bytes[at++] = text.length;
      bytes.set(text, at);
      at += text.length;
    }
  }
  bytes[start + SIZE] = at - start - MESSAGE;
  bytes[start + KIND] = Kind.TOKENIZED;
  view.setInt32(start + METADATA, metadata, true);
  view.setFloat64(start + TIME, time, true);
  view.setInt32(start + MESSAGE, token, true);
  state[WRITE] = at;
  if (level >= state[FLUSH_LEVEL]) this.flush();
};

/** What XS and Node each have for printing. */
interface Printers {
  trace?(text: string): void;
  console?: { log(text: string): void };
}

/** Prints one line, newline included, where a platform without a Redroot host shows text. */
export function printLine(line: string): void {
  const { trace, console } = globalThis as Printers;
  if (trace) trace(line);
  else console?.log(line.slice(0, -1));
}
