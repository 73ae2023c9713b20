// Reads the records of `log.hexdump`, which modules/log/hexdump.ts describes.
import { decodeUtf8 } from "../../modules/bytes/utf8.js";
import { readVarint, varintEnd } from "../../modules/bytes/varint.js";
import { DUMP_BLOCK_SIZE, hexRows } from "../../modules/log/hexdump.js";
import { FIELD_SEPARATOR, FIELD_START } from "../../modules/log/metadata.js";
import { TOKEN_SIZE } from "../../modules/tokenizer/arguments.js";

/** The last field of a hexdump's format, which stands for the bytes. */
export const DUMP_FIELD = "hexdump";
/** What follows the label in its message, for a decoder that does not know the field. */
export const DUMP_SUMMARY = "%s: %u bytes at 0x%04x";

/** A log's fields, by key. */
export type Fields = Map<string, string>;

export const FIELD_KEY = new RegExp(`${FIELD_START}([a-zA-Z]\\w*)${FIELD_SEPARATOR}`);

/** The fields of a format, less the one for the bytes; undefined if it is not a hexdump's. */
export function dumpFormat(text: string): Fields | undefined {
  if (!text.includes(FIELD_START + DUMP_FIELD + FIELD_SEPARATOR)) return undefined;
  const [before, ...parts] = text.replaceAll("%%", "%").split(FIELD_KEY);
  const fields: Fields = new Map();
  for (let at = 0; at < parts.length; at += 2) fields.set(parts[at], parts[at + 1]);
  const isOurs = !before && fields.delete(DUMP_FIELD) && fields.get("msg")?.endsWith(DUMP_SUMMARY);
  return isOurs ? fields.set("msg", fields.get("msg")!.slice(0, -DUMP_SUMMARY.length)) : undefined;
}

/** One log for each row of a record, or undefined if it is damaged. `format` is from `dumpFormat`. */
export function dumpRows(format: Fields, message: Uint8Array): Fields[] | undefined {
  let at = TOKEN_SIZE;
  function readText(): string {
    const start = at + 1;
    at = start + message[at];
    return at <= message.length ? decodeUtf8(message, start, at) : "";
  }
  function readCount(): number {
    const start = at;
    at = varintEnd(message, start, message.length);
    if (at < 0) return (at = NaN);
    // Zigzag, in which the odd ones are negative.
    return readVarint(message, start) / 2;
  }
  const [label, size, offset, module] = [readText(), readCount(), readCount(), readText()];
  const isWhole = message.length === at + Math.ceil(size / DUMP_BLOCK_SIZE) * DUMP_BLOCK_SIZE;
  if (!isWhole || !Number.isInteger(size) || !Number.isInteger(offset)) return undefined;
  return hexRows(format.get("msg") + label, offset, message.subarray(at, at + size)).map((row) =>
    new Map(format).set("msg", row).set("module", module),
  );
}

/** A log's fields as one text, as its format has them. */
export function joinFields(fields: Fields): string {
  return [...fields].map(([key, text]) => FIELD_START + key + FIELD_SEPARATOR + text).join("");
}
