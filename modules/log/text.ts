// Log calls that Redroot's compiler did not tokenize.
import { encodeUtf8 } from "../bytes/utf8.js";
import { textOf } from "../tokenizer/arguments.js";
import { sprintf } from "../tokenizer/printf.js";
import { logRing } from "./global.js";
import { Kind, MAX_MESSAGE_SIZE } from "./layout.js";

export const MAX_MODULE_SIZE = 32;
const CUT_MARK = "[...]";

/** The first `size` bytes at most, ending between characters. */
export function clip(bytes: Uint8Array, size: number): Uint8Array {
  while (size > 0 && bytes[size] >> 6 === 2) size--;
  return bytes.subarray(0, size);
}

/** With no arguments the format may be a template that has been filled in, so it is taken as text. */
export function formatText(format: unknown, args: readonly unknown[]): string {
  return args.length ? sprintf(textOf(format), args) : textOf(format).split("%%").join("%");
}

export function writeText(metadata: number, module: string, text: string): void {
  const name = clip(encodeUtf8(module), MAX_MODULE_SIZE);
  const room = MAX_MESSAGE_SIZE - 1 - name.length;
  const whole = encodeUtf8(text);
  const isCut = whole.length > room;
  const kept = isCut ? clip(whole, room - CUT_MARK.length) : whole;
  const message = new Uint8Array(1 + name.length + kept.length + (isCut ? CUT_MARK.length : 0));
  message[0] = name.length;
  message.set(name, 1);
  message.set(kept, 1 + name.length);
  if (isCut) message.set(encodeUtf8(CUT_MARK), message.length - CUT_MARK.length);
  logRing().append(Kind.TEXT, metadata, message, message.length);
}
