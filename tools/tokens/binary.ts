// Pigweed's binary database: a header, a record for each entry, then the texts, each ending in a zero byte.
import { readUint16, readUint32, writeUint16, writeUint32 } from "../../modules/bytes/integers.js";
import { UserError } from "../user-error.js";
import { type Database, type TokenEntry, dateText, tokenText } from "./database.js";

export const BINARY_MAGIC = "TOKENS\0\0";
const COUNT_OFFSET = 8;
const HEADER_SIZE = 16;

// A record is the token, then the removal date: all ones while the entry is live.
const DAY_OFFSET = 4;
const MONTH_OFFSET = 5;
const YEAR_OFFSET = 6;
const RECORD_SIZE = 8;
const LIVE = 0xffffffff;

export function* parseBinary(bytes: Uint8Array): Generator<TokenEntry> {
  const textsStart = HEADER_SIZE + readUint32(bytes, COUNT_OFFSET) * RECORD_SIZE;
  if (textsStart > bytes.length) throw new UserError("the binary database is cut short, among its tokens");
  const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  for (let at = HEADER_SIZE, start = textsStart; at < textsStart; at += RECORD_SIZE) {
    const token = readUint32(bytes, at);
    const end = bytes.indexOf(0, start);
    if (end < 0) throw new UserError(`the binary database is cut short, in the text of ${tokenText(token)}`);
    let text: string;
    try {
      text = utf8.decode(bytes.subarray(start, end));
    } catch {
      throw new UserError(`the text of ${tokenText(token)}, at byte ${start}, is not UTF-8`);
    }
    // Pigweed takes any impossible date to mean live.
    const removed =
      readUint32(bytes, at + DAY_OFFSET) === LIVE
        ? undefined
        : dateText(readUint16(bytes, at + YEAR_OFFSET), bytes[at + MONTH_OFFSET], bytes[at + DAY_OFFSET]);
    yield { token, domain: "", text, removed };
    start = end + 1;
  }
}

/** The format has no place for domains, so every entry reads back in the default one. */
export function toBinary(database: Database): Uint8Array {
  const entries = database.entries();
  const utf8 = new TextEncoder();
  const texts = utf8.encode(entries.map(({ text }) => `${text}\0`).join(""));
  const textsStart = HEADER_SIZE + entries.length * RECORD_SIZE;
  const bytes = new Uint8Array(textsStart + texts.length);
  bytes.set(utf8.encode(BINARY_MAGIC));
  writeUint32(bytes, COUNT_OFFSET, entries.length);
  entries.forEach(({ token, text, removed }, index) => {
    if (text.includes("\0"))
      throw new UserError(`a binary database cannot hold the zero byte in ${tokenText(token)}; use CSV`);
    const at = HEADER_SIZE + index * RECORD_SIZE;
    writeUint32(bytes, at, token);
    if (!removed) return writeUint32(bytes, at + DAY_OFFSET, LIVE);
    const [year, month, day] = removed.split("-").map(Number);
    bytes[at + DAY_OFFSET] = day;
    bytes[at + MONTH_OFFSET] = month;
    writeUint16(bytes, at + YEAR_OFFSET, year);
  });
  bytes.set(texts, textsStart);
  return bytes;
}
