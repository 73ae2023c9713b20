// The cells of a CSV database, whichever separator, quoting and line ends it was saved with.
import { CsvError, type Options, parse } from "csv-parse/browser/esm/sync";
import { UserError } from "../user-error.js";
import { MAX_ENTRIES, MAX_TEXT_LENGTH } from "./database.js";
import { LineError } from "./errors.js";

export interface Row {
  readonly cells: readonly string[];
  /** The number of its first line: a text may span several. */
  readonly line: number;
}

/** Room for every entry, and for headers and blank rows. */
const MAX_ROWS = MAX_ENTRIES + 1000;
/** Room for the longest text, in UTF-8, and the other cells. */
const MAX_ROW_SIZE = 4 * MAX_TEXT_LENGTH;
/** A spreadsheet may add empty cells. Any past these stay in the last one. */
const MAX_CELLS = 32;
const SAMPLE_SIZE = 4096;
const [QUOTE, CR, LF] = new TextEncoder().encode('"\r\n');

/** The separator is what follows the first token, or the heading above it, unless Excel's `sep=` names it. */
function dialectOf(bytes: Uint8Array): Options {
  const sample = new TextDecoder().decode(bytes.subarray(0, SAMPLE_SIZE));
  const found = /^[ "']*(?:(?:0x)?[\da-f]+|token)[ "']*([,;\t|])/im.exec(sample);
  return {
    delimiter: /^sep=([,;\t|])/.exec(sample)?.[1] ?? found?.[1] ?? ",",
    // Spaces around a cell belong to it, unless the file sets them before its quotes.
    trim: /^[^"]*("[^"]*")?[,;|] +"/.test(sample),
  };
}

function explain({ code }: CsvError): string {
  if (code === "CSV_MAX_RECORD_SIZE") return `the row is over the limit of ${MAX_ROW_SIZE} bytes`;
  if (code === "CSV_QUOTE_NOT_CLOSED") return "a quote is never closed; is the file cut short?";
  return 'a quote is out of place; put the text in quotes, and write each " inside it as ""';
}

function lineCount(cells: readonly string[]): number {
  return cells.reduce((count, cell) => count + (cell.match(/\r\n?|\n/g)?.length ?? 0), 1);
}

/** Parsing a file that is over the limit would take seconds; counting its rows does not. */
function checkRowCount(bytes: Uint8Array): void {
  for (let at = 0, rows = 0, isQuoted = false; at < bytes.length; at++) {
    if (bytes[at] === QUOTE) isQuoted = !isQuoted;
    const endsLine = bytes[at] === CR || (bytes[at] === LF && bytes[at - 1] !== CR);
    if (endsLine && !isQuoted && ++rows > MAX_ROWS)
      throw new UserError(`the file is over the limit of ${MAX_ENTRIES} rows`);
  }
}

/** Splits UTF-8 into rows, and leaves out the blank ones. */
export function readRows(bytes: Uint8Array): Row[] {
  checkRowCount(bytes);
  const options: Options = {
    ...dialectOf(bytes),
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    ignore_last_delimiters: MAX_CELLS,
    max_record_size: MAX_ROW_SIZE,
  };
  let records: string[][];
  let fault: string | undefined;
  try {
    records = parse(bytes, options);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The error gives the line where the parser gave up. The rows before it give the line where the row starts.
    records = error.records ? parse(bytes, { ...options, to: Number(error.records) }) : [];
    fault = explain(error);
  }
  const rows: Row[] = [];
  let line = 1;
  for (const cells of records) {
    if (cells.some((cell) => cell.trim())) rows.push({ cells, line });
    line += lineCount(cells);
  }
  if (fault) throw new LineError(line, fault);
  return rows;
}
