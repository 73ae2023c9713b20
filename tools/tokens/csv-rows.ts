// The cells of a CSV database, whichever separator, quoting and line ends it was saved with.
import { CsvError, parse } from "csv-parse/browser/esm/sync";
import { MAX_TEXT_LENGTH } from "./database.js";
import { LineError } from "./errors.js";

/** Room for the longest text, in UTF-8, and the other cells. */
const MAX_ROW_SIZE = 4 * MAX_TEXT_LENGTH;
const SAMPLE_LENGTH = 4096;

/** What follows the first token, or the heading above it. */
function findSeparator(text: string): string {
  const match = /^[ "']*(?:(?:0x)?[\da-f]+|token)[ "']*([,;\t|])/im.exec(text.slice(0, SAMPLE_LENGTH));
  return /^sep=(.)[\r\n]/.exec(text)?.[1] ?? match?.[1] ?? ",";
}

function explain(error: CsvError): string {
  if (error.code === "CSV_MAX_RECORD_SIZE") return `the row is over the limit of ${MAX_ROW_SIZE} bytes`;
  if (error.code === "CSV_QUOTE_NOT_CLOSED") return "a quote is never closed; is the file cut short?";
  return 'a quote is out of place; put the text in quotes, and write each " inside it as ""';
}

/** Calls `onRow` for each row, with the number of its first line. */
export function forEachRow(text: string, onRow: (cells: string[], line: number) => void): void {
  let line = 1;
  try {
    parse(text, {
      delimiter: findSeparator(text),
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      max_record_size: MAX_ROW_SIZE,
      on_record(cells: string[]) {
        onRow(cells, line++);
        for (const cell of cells) line += cell.match(/\r\n?|\n/g)?.length ?? 0;
        return null;
      },
    });
  } catch (error) {
    throw error instanceof CsvError ? new LineError(line, explain(error)) : error;
  }
}
