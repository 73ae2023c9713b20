// Removal dates, as spreadsheets write them back.
import { dateText } from "./database.js";
import { LineError, quote } from "./errors.js";

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const TIME = /[T ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([AP]M|Z|[+-]\d\d:?\d\d)?$/i;
const MAX_CELL_LENGTH = 48;

/** What a cell says if the day comes first, and if the month does. Only `1/2/2024` and its like differ. */
function readings(cell: string): (string | undefined)[] {
  if (cell.length > MAX_CELL_LENGTH) return [];
  const day = cell.replace(TIME, "");
  const parts = (/^(\d{4})(\d\d)(\d\d)$/.exec(day)?.slice(1) ?? day.split(/[-/., ]+/)).filter(Boolean);
  if (parts.length !== 3) return [];
  const [a, b, c] = parts.map((part) =>
    /^\d+$/.test(part)
      ? Number(part)
      : MONTHS.findIndex((month) => part.length >= 3 && month.startsWith(part.toLowerCase())) + 1,
  );
  if (/^\d{4}$/.test(parts[0])) return [dateText(a, b, c)];
  if (!/^(\d\d){1,2}$/.test(parts[2])) return [];
  const year = c < 100 ? 2000 + c : c;
  if (/\D/.test(parts[0])) return [dateText(year, a, b)];
  // No locale writes the month first with dots.
  if (/\D/.test(parts[1]) || day.includes(".")) return [dateText(year, b, a)];
  return [dateText(year, b, a), dateText(year, a, b)];
}

/** Reads the dates of one file, which must agree on whether the day or the month comes first. */
export class DateColumn {
  readonly #readings = new Map<string, (string | undefined)[]>();
  /** The indices into `readings` that no cell has ruled out. */
  #orders = [0, 1];

  /** Takes note of a cell. Every cell must be noted before the first is read. */
  note(cell: string, line: number): void {
    if (!cell || this.#readings.has(cell)) return;
    const dates = readings(cell);
    if (!dates.some(Boolean))
      throw new LineError(line, `${quote(cell)} is not a removal date; write YYYY-MM-DD, or leave it blank`);
    if (dates.length > 1) this.#orders = this.#orders.filter((order) => dates[order]);
    if (!this.#orders.length)
      throw new LineError(line, `${quote(cell)} and an earlier date differ in order; write YYYY-MM-DD`);
    this.#readings.set(cell, dates);
  }

  read(cell: string, line: number): string | undefined {
    if (!cell) return undefined;
    const dates = this.#readings.get(cell)!;
    const [date, other = date] = dates.length > 1 ? this.#orders.map((order) => dates[order]) : dates;
    if (date !== other)
      throw new LineError(line, `${quote(cell)} could be ${date} or ${other}; write one of those`);
    return date;
  }
}
