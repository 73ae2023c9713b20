// The cells of a CSV database, whichever separator, quoting and line ends it was saved with.
import { CsvError, type Options, parse } from "csv-parse/browser/esm/sync";
import { MAX_ENTRIES, MAX_TEXT_LENGTH } from "./database.js";
import { LineError } from "./errors.js";

export interface Row {
  readonly cells: readonly string[];
  /** The number of its first line: a text may span several. */
  readonly line: number;
}

/** Room for every entry and a blank row after each, and for the longest text, in UTF-8, with the other cells. */
const MAX_ROWS = 2 * MAX_ENTRIES;
const MAX_ROW_SIZE = 4 * MAX_TEXT_LENGTH;
/** A spreadsheet may add empty cells. Any past these stay in the last one. */
const MAX_CELLS = 32;
const SAMPLE_SIZE = 4096;

/** The separator is what follows the first token, or the heading above it, unless Excel's `sep=` names it. */
function dialectOf(bytes: Uint8Array): Options {
  const sample = new TextDecoder().decode(bytes.subarray(0, SAMPLE_SIZE));
  const found = /^[ "']*(?:(?:0x)?[\da-f]+|token)[ "']*([,;\t|])/im.exec(sample);
  return {
    delimiter: /^sep=([,;\t|])/.exec(sample)?.[1] ?? found?.[1] ?? ",",
    // Spaces around a cell belong to it, unless the file sets them before its quotes.
    trim: /^[^"]*[,;|] +"/.test(sample),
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

/** Splits UTF-8 into rows, and leaves out the blank ones. */
export function readRows(bytes: Uint8Array): Row[] {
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
    records = parse(bytes, { ...options, to: MAX_ROWS + 1 });
    if (records.length > MAX_ROWS) fault = `the file is over the limit of ${MAX_ROWS} rows`;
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
