// Pigweed's CSV database: token, removal date, domain, text. Older files have no domain.
import { DateColumn } from "./csv-dates.js";
import { forEachRow } from "./csv-rows.js";
import { type Database, MAX_ENTRIES, type TokenEntry, tokenText } from "./database.js";
import { decodeFile } from "./encoding.js";
import { LineError, quote } from "./errors.js";

const DATE_WIDTH = 10;

export function toCsv(database: Database): string {
  const cell = (text: string): string => `"${text.replaceAll('"', '""')}"`;
  const row = ({ token, removed = "", domain, text }: TokenEntry): string =>
    `${tokenText(token)},${removed.padEnd(DATE_WIDTH)},${cell(domain)},${cell(text)}\n`;
  return database.entries().map(row).join("");
}

function readToken(cell: string, line: number): number {
  const digits = /^'?(?:0x)?([\da-f]{1,8})$/i.exec(cell)?.[1];
  if (digits) return parseInt(digits, 16);
  throw new LineError(line, `${quote(cell)} is not a token of up to 8 hex digits`);
}

export function* parseCsv(bytes: Uint8Array): Generator<TokenEntry> {
  const dates = new DateColumn();
  const rows: { token: number; date: string; domain: string; text: string; line: number }[] = [];
  forEachRow(decodeFile(bytes), (cells, line) => {
    if (cells.every((cell) => !cell.trim()) || (!rows.length && /^token$/i.test(cells[0]))) return;
    if (cells.length < 3 || cells.length > 4) throw new LineError(line, `expected 3 or 4 columns`);
    if (rows.length >= MAX_ENTRIES) throw new LineError(line, `over the limit of ${MAX_ENTRIES} entries`);
    const [domain, text] = cells.length === 3 ? ["", cells[2]] : cells.slice(2);
    const date = cells[1].trim();
    dates.note(date, line);
    rows.push({ token: readToken(cells[0].trim(), line), date, domain, text, line });
  });
  for (const { token, date, domain, text, line } of rows)
    yield { token, domain, text, removed: dates.read(date, line) };
}
