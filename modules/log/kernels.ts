// The portable twins of native/redroot_log.c.
import { TOKEN_SIZE } from "../tokenizer/arguments.js";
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
  if (!this.isEnabled(metadata)) return;
  // An argument's toString may itself log, so the message is put together apart from the ring.
  const message = this.takeScratch();
  const size = encodeMessage(message, 0, message.length, token, textToken, numbers, types,
    a, b, c, d, e, f, g, h, i, j, k, l, m, n);
  this.append(Kind.TOKENIZED, metadata, message, size < 0 ? ~size : size);
  this.scratch = message;
};

const { isInteger } = Number;

/** The fast path: integer arguments go straight into the ring. */
export const write: Write = function (metadata, token, types, a, b, c) {
  const state = this.state;
  const level = metadata & LEVEL_MASK;
  if (state[MODULE_COUNT] ? !this.isEnabled(metadata) : level < state[DEFAULT_LEVEL]) return;
  // When every type is INT32, which is 0, what is left of `types` is the count.
  if (
    types >>> 2 ||
    (types && !(isInteger(a) && (types < 2 || (isInteger(b) && (types < 3 || isInteger(c))))))
  )
    return writeAny.call(this, metadata, token, 0, 0, types, a, b, c);
  const time = this.clock.now();
  if (state[WRITE] >= state[LIMIT] && !this.makeRoom()) return;
  const { bytes, view } = this;
  const start = state[WRITE];
  let at = start + MESSAGE + TOKEN_SIZE;
  for (; types; types--, a = b, b = c) {
    let zigzag = ((a as number) << 1) ^ ((a as number) >> 31);
    for (; zigzag >> 7; zigzag >>>= 7) bytes[at++] = zigzag | 0x80;
    bytes[at++] = zigzag;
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
