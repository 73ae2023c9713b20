// `log.hexdump`, and the rows that the device and the tools both print.
//
// A tokenized record holds the label's run-time part, the count of bytes, their offset, the module's name, and
// then the bytes themselves, padded to whole blocks. Its format calls them floats, the one type that Pigweed's
// decoders accept whatever its bits. So a call has a format for each count of blocks, under consecutive tokens.
import { decodeUtf8, encodeUtf8 } from "../bytes/utf8.js";
import { packTypes, textOf } from "../tokenizer/arguments.js";
import { ArgType } from "../tokenizer/format.js";
import { encodeMessage } from "../tokenizer/kernels.js";
import { logRing } from "./global.js";
import { Kind, MAX_MESSAGE_SIZE } from "./layout.js";
import { MAX_MODULE_SIZE, clip, writeText } from "./text.js";

export const DUMP_BLOCK_SIZE = 8;
/** The most bytes in one record. With the longest label and module name, they fill a message. */
export const DUMP_RECORD_SIZE = 96;
const MAX_LABEL_SIZE = 48;
const ROW_SIZE = 16;
const HEAD_TYPES = packTypes([ArgType.STRING, ArgType.INT32, ArgType.INT32, ArgType.STRING]);

/** The lines for `bytes`, which start at `offset` of their dump: the label, an offset, hex and ASCII. */
export function hexRows(label: string, offset: number, bytes: Uint8Array): string[] {
  const rows = bytes.length ? [] : [`${label} (no bytes)`];
  for (let start = 0; start < bytes.length; start += ROW_SIZE) {
    let hex = "";
    let ascii = "";
    for (let at = start; at < start + ROW_SIZE; at++) {
      const byte = bytes[at];
      hex += at % (ROW_SIZE / 2) ? " " : "  ";
      hex += byte === undefined ? "  " : byte.toString(16).padStart(2, "0");
      if (byte !== undefined) ascii += byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".";
    }
    rows.push(`${label} ${(offset + start).toString(16).padStart(4, "0")}${hex}  |${ascii}|`);
  }
  return rows;
}

function bytesOf(data: unknown): Uint8Array | undefined {
  try {
    // A DataView takes every kind of buffer, such as Moddable's Resource, and nothing else.
    const view = ArrayBuffer.isView(data) ? data : new DataView(data as ArrayBuffer);
    return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  } catch {
    // It is no buffer, or a detached one, and a log call must not throw.
    return undefined;
  }
}

function shortened(text: string, size: number): string {
  return decodeUtf8(clip(encodeUtf8(text), size));
}

/** Without a `token`, which only a compiled call has, each row is a record of text. */
export function writeHexdump(
  metadata: number,
  module: string,
  label: unknown,
  data: unknown,
  token: number | undefined,
): void {
  const given = bytesOf(data);
  const bytes = given ?? new Uint8Array(0);
  const name = shortened(textOf(label) + (given ? "" : " is not a buffer"), MAX_LABEL_SIZE);
  const from = shortened(module, MAX_MODULE_SIZE);
  const message = new Uint8Array(MAX_MESSAGE_SIZE);
  for (let offset = 0; !offset || offset < bytes.length; offset += DUMP_RECORD_SIZE) {
    const part = bytes.subarray(offset, offset + DUMP_RECORD_SIZE);
    if (token === undefined) {
      for (const row of hexRows(name, offset, part)) writeText(metadata, module, row);
      continue;
    }
    const blocks = Math.ceil(part.length / DUMP_BLOCK_SIZE);
    // prettier-ignore
    const start = encodeMessage(message.fill(0), 0, message.length, (token + blocks) | 0, 0, 0, HEAD_TYPES,
      name, part.length, offset, from);
    message.set(part, start);
    logRing().append(Kind.TOKENIZED, metadata, message, start + blocks * DUMP_BLOCK_SIZE);
  }
}
