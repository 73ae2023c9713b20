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
const HEADINGS = [/^\W*token\W*$/i, /date|remov|delet/i, /domain/i, /text|string|format|message/i];

export function toCsv(database: Database): string {
  const cell = (text: string): string => `"${text.replaceAll('"', '""')}"`;
  const row = ({ token, removed = "", domain, text }: TokenEntry): string =>
    `${tokenText(token)},${removed.padEnd(DATE_WIDTH)},${cell(domain)},${cell(text)}\n`;
  return database.entries().map(row).join("");
}

/** The rows' layout: the index of each of the four columns, or -1, and how many columns the header names. */
interface Header {
  readonly columns: number[];
  readonly width: number;
}

function isHeader({ cells }: Row): boolean {
  return (
    cells.length > 1 && parseToken(cells[0]) === undefined && cells.some((cell) => HEADINGS[0].test(cell))
  );
}

/** Headings that we do not know leave the columns in Pigweed's order. */
function readHeader({ cells, line }: Row): Header | undefined {
  const columns = HEADINGS.map((heading) => cells.findIndex((cell) => heading.test(cell)));
  const [, , domain, text] = columns;
  const width = cells.findLastIndex((cell) => cell.trim()) + 1;
  if (text < 0 && domain === width - 1) throw new LineError(line, "the header has no column for the text");
  return text < 0 ? undefined : { columns, width };
}

/** A title, a comment or Excel's `sep=`: words in the first cell, and nothing else. */
function isRemark({ cells: [first, ...rest] }: Row): boolean {
  return /^(#|sep=)/.test(first) || (parseToken(first) === undefined && !rest.some((cell) => cell.trim()));
}

/** The four cells of a row, in Pigweed's order. */
function arrange({ cells, line }: Row, header: Header | undefined): readonly string[] {
  const extra = cells.slice(header?.width ?? HEADINGS.length).find((cell) => cell.trim());
  if (extra)
    throw new LineError(line, `${quote(extra)} is in an extra column; a text with a comma needs quotes`);
  if (cells.length < (header ? Math.max(...header.columns) + 1 : 3))
    throw new LineError(line, `${quote(cells.join())} is not a row of token, date, domain and text`);
  if (header) return header.columns.map((at) => cells[at] ?? "");
  const [token, date, third, fourth] = cells;
  // Three columns and an empty one differ from a domain with an empty text only in what the third holds.
  const hasDomain = fourth || (fourth === "" && !/\s/.test(third) && hash(third) !== parseToken(token));
  return hasDomain ? cells : [token, date, "", third];
}

/** `onOwnColumns` hears of a header that names columns of the user's own, which a database does not keep. */
export function* parseCsv(bytes: Uint8Array, onOwnColumns?: (line: number) => void): Generator<TokenEntry> {
  const rows = readRows(toUtf8(bytes));
  const first = rows.findIndex((row) => !isRemark(row));
  const dates = new DateColumn();
  const entries: Row[] = [];
  let header: Header | undefined;
  // A file of nothing but remarks is no database, and its first row will say so.
  for (const row of first < 0 ? rows : rows.slice(first)) {
    if (isHeader(row)) {
      header = readHeader(row);
      if (header && header.width > header.columns.filter((at) => at >= 0).length) onOwnColumns?.(row.line);
    } else if (!entries.length || !row.cells[0].startsWith("# ")) {
      const cells = arrange(row, header);
      dates.note(cells[1].trim(), row.line);
      entries.push({ cells, line: row.line });
    }
  }
  for (const { cells, line } of entries) {
    const [tokenCell, date, domain, cell] = cells;
    const token = readToken(tokenCell, cell, line);
    // No domain starts with a space, so one there shows that the file has a space after each separator.
    const isSpaced = domain.startsWith(" ") && cell.startsWith(" ") && hash(cell) !== token;
    const text = readText(isSpaced ? cell.slice(1) : cell, token, line);
    yield { token, domain, text, removed: dates.read(date.trim(), line) };
  }
}
