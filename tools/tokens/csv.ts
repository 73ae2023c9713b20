// Pigweed's CSV database: token, removal date, domain, text. Older files have no domain.
import { hash } from "../../modules/tokenizer/hash.js";
import { parseToken, readText, readToken } from "./csv-cells.js";
import { DateColumn } from "./csv-dates.js";
import { type Row, readRows } from "./csv-rows.js";
import { type Database, type TokenEntry, tokenText } from "./database.js";
import { toUtf8 } from "./encoding.js";
import { LineError, quote } from "./errors.js";

const DATE_WIDTH = 10;
/** What a header row may call the token, the date, the domain and the text. */
const HEADINGS = [/^\W*token\W*$/i, /date|remov/i, /domain/i, /text|string|format|message/i];

export function toCsv(database: Database): string {
  const cell = (text: string): string => `"${text.replaceAll('"', '""')}"`;
  const row = ({ token, removed = "", domain, text }: TokenEntry): string =>
    `${tokenText(token)},${removed.padEnd(DATE_WIDTH)},${cell(domain)},${cell(text)}\n`;
  return database.entries().map(row).join("");
}

/** If the row is a header, the index of each of the four columns, or -1 for one that it lacks. */
function columnsOf({ cells }: Row): number[] | undefined {
  if (parseToken(cells[0]) !== undefined) return undefined;
  const columns = HEADINGS.map((heading) => cells.findIndex((cell) => heading.test(cell)));
  return columns[0] < 0 ? undefined : columns;
}

/** A title, a comment or Excel's `sep=`: words in the first cell, and nothing else. */
function isRemark({ cells: [first, ...rest] }: Row): boolean {
  return /^(#|sep=)/.test(first) || (parseToken(first) === undefined && !rest.some((cell) => cell.trim()));
}

/** The four cells of a row, in Pigweed's order. */
function arrange({ cells, line }: Row, columns: number[] | undefined): readonly string[] {
  const extra = cells.find(
    (cell, at) => (columns ? !columns.includes(at) : at >= HEADINGS.length) && cell.trim(),
  );
  if (extra)
    throw new LineError(line, `${quote(extra)} is in an extra column; a text with a comma needs quotes`);
  if (cells.length < (columns ? Math.max(...columns) + 1 : 3))
    throw new LineError(line, `${quote(cells.join())} is not a row of token, date, domain and text`);
  if (columns) return columns.map((at) => cells[at] ?? "");
  const [token, date, third, fourth] = cells;
  // Three columns and an empty one differ from a domain with an empty text only in the token.
  const hasDomain = fourth || (fourth === "" && !/\s/.test(third) && hash(third) !== parseToken(token));
  return hasDomain ? cells : [token, date, "", third];
}

export function* parseCsv(bytes: Uint8Array): Generator<TokenEntry> {
  const rows = readRows(toUtf8(bytes));
  // A file of nothing but remarks is no database, and its first row will say so.
  const first = Math.max(
    rows.findIndex((row) => !isRemark(row)),
    0,
  );
  const dates = new DateColumn();
  const entries: Row[] = [];
  let columns: number[] | undefined;
  for (const row of rows.slice(first)) {
    const header = columnsOf(row);
    // Headings that we do not know leave the columns in Pigweed's order.
    if (header) columns = header[1] < 0 || header[3] < 0 ? undefined : header;
    if (header || (entries.length && row.cells[0].startsWith("# "))) continue;
    const cells = arrange(row, columns);
    dates.note(cells[1].trim(), row.line);
    entries.push({ cells, line: row.line });
  }
  for (const { cells, line } of entries) {
    const [tokenCell, date, domain, text] = cells;
    const token = readToken(tokenCell, text, line);
    yield { token, domain, text: readText(text, token, line), removed: dates.read(date.trim(), line) };
  }
}
