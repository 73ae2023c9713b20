import { type StatusWithSize, sizeOf, statusOf, statusWithSize } from "../status/result.js";
import { Status, update } from "../status/status.js";
import { MAX_ARGS, MAX_STRING_SIZE, NULL_POINTERS, TOKEN_SIZE, packTypes } from "./arguments.js";
import type { AnyText, FmtArgs, OrNone, PrintfArgs } from "./format-types.js";
import { hash } from "./hash.js";
import { encodeMessage } from "./kernels.js";
import { MessagePlan, type ValueKind } from "./plan.js";

/** Where a message goes when it is not to a buffer: a UART, say, or a shared queue. */
export interface MessageWriter {
  write(bytes: Uint8Array): Status;
  /** How many more bytes it can take. */
  remaining(): number;
  /** The message is complete. */
  finalize(): Status;
}

/**
 * Writes a tokenized message, and gives its size with:
 * - OK;
 * - OUT_OF_RANGE if the buffer is too small, which then holds as much as fits and still decodes;
 * - INVALID_ARGUMENT if `buffer` is not a Uint8Array.
 * @redroot tokenize
 */
export interface ToBuffer<Style extends "printf" | "fmt", Domain, Mask> {
  <Format extends string>(
    buffer: Uint8Array,
    format: AnyText<Format>,
    ...args: Args<Style, Format>
  ): StatusWithSize;
  /** Carries the settings to the compiler. It does not exist at run time. */
  readonly settings?: [Style, Domain, Mask];
}

/**
 * Writes a tokenized message and finalizes the writer. Returns OK; the writer's own error, in which case it
 * is not finalized; or OUT_OF_RANGE, after finalizing as much as `remaining()` allowed.
 * @redroot tokenize
 */
export interface ToWriter<Style extends "printf" | "fmt", Domain, Mask> {
  <Format extends string>(
    writer: MessageWriter,
    format: AnyText<Format>,
    ...args: Args<Style, Format>
  ): Status;
  readonly settings?: [Style, Domain, Mask];
}

/**
 * The token of a constant text. Print it from a message with `$#%08x`, or `${DOMAIN}#%08x`.
 * @redroot tokenizeString
 */
export interface ToToken<Domain, Mask> {
  (text: string): number;
  readonly settings?: [Domain, Mask];
}

type Args<Style, Format extends string> = OrNone<
  Style extends "printf" ? PrintfArgs<Format> : FmtArgs<Format>
>;

/** @redroot Tokenizer */
export interface Tokenizer<Domain extends string, Mask extends number> {
  readonly tokenizeString: ToToken<Domain, Mask>;
  readonly tokenizeToBuffer: ToBuffer<"printf", Domain, Mask>;
  readonly tokenizeFmtToBuffer: ToBuffer<"fmt", Domain, Mask>;
  readonly tokenizeToWriter: ToWriter<"printf", Domain, Mask>;
  readonly tokenizeFmtToWriter: ToWriter<"fmt", Domain, Mask>;
}

type Encode = (buffer: Uint8Array, format: string | number, ...args: unknown[]) => StatusWithSize;

const MAX_MESSAGE_SIZE = TOKEN_SIZE + MAX_ARGS * (1 + MAX_STRING_SIZE);

function kindOf(value: unknown): ValueKind {
  const type = typeof value;
  return type === "number" || type === "bigint" ? type : "other";
}

/** The compiler replaces the format with `encodeMessage`'s four numbers. Without it, they are made here. */
function toBuffer(settings: { isFmt: boolean; mask: number }): Encode {
  // Here and below, a closure made during preload captures only constants, or the linker would warn.
  const { isFmt, mask } = settings;
  const style = isFmt ? 0 : NULL_POINTERS;
  // prettier-ignore
  const encode: Encode = (buffer, format, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q) => {
    if (!(buffer instanceof Uint8Array)) return Status.INVALID_ARGUMENT;
    if (!Number.isInteger(format)) {
      const args = [a, b, c, d, e, f, g, h, i, j, k, l, m, n];
      const plan = new MessagePlan();
      if (isFmt) plan.addBraces(format as string, args.map(kindOf));
      else plan.addPrintf(format as string);
      const tokens = [hash(plan.format) & mask, hash(plan.textFormat) & mask] as const;
      return encode(buffer, ...tokens, plan.numbers, packTypes(plan.types), ...args);
    }
    const size = encodeMessage(buffer, 0, buffer.length, format as number, a as number, (b as number) | style,
      c as number, d, e, f, g, h, i, j, k, l, m, n, o, p, q);
    return size < 0 ? statusWithSize(Status.OUT_OF_RANGE, ~size) : statusWithSize(Status.OK, size);
  };
  return encode;
}

function toWriter(encoder: Encode): (writer: MessageWriter, format: string, ...args: unknown[]) => Status {
  const encode = encoder;
  return (writer, format, ...args) => {
    const buffer = new Uint8Array(Math.max(0, Math.min(writer.remaining(), MAX_MESSAGE_SIZE)));
    const encoded = encode(buffer, format, ...args);
    const written = writer.write(buffer.subarray(0, sizeOf(encoded)));
    return written === Status.OK ? update(writer.finalize(), statusOf(encoded)) : written;
  };
}

/**
 * The tokenize functions for a domain of the token database, or with tokens cut down by a mask.
 * @redroot tokenizer
 */
export function tokenizer<Domain extends string = "", Mask extends number = 0xffffffff>(
  options: { domain?: Domain; mask?: Mask } = {},
): Tokenizer<Domain, Mask> {
  const mask = options.mask ?? 0xffffffff;
  const printf = toBuffer({ isFmt: false, mask });
  const fmt = toBuffer({ isFmt: true, mask });
  return Object.freeze({
    tokenizeString: (text: string): number => (hash(text) & mask) >>> 0,
    tokenizeToBuffer: printf,
    tokenizeFmtToBuffer: fmt,
    tokenizeToWriter: toWriter(printf),
    tokenizeFmtToWriter: toWriter(fmt),
  });
}

export const {
  tokenizeString,
  tokenizeToBuffer,
  tokenizeFmtToBuffer,
  tokenizeToWriter,
  tokenizeFmtToWriter,
} = tokenizer();
