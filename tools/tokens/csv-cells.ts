// Editors and spreadsheets change cells. Most tokens are the hash of their text, which shows what was meant.
import { hash } from "../../modules/tokenizer/hash.js";
import { tokenText } from "./database.js";
import { LineError, quote } from "./errors.js";

/** A spreadsheet shows three digits of a number such as 1.23E+45. */
const ROUNDING = 0.01;
/** A formula's error, or `■msg♦` after a trip through a legacy code page. */
const DESTROYED = /^#(NAME\?|VALUE!|REF!|ERROR!)$|^(\?|[^ -~]{3})msg(\?|[^ -~]{3})/;

/** Hex digits, of which a spreadsheet drops the leading zeros. It may keep them with `'` or `="…"`. */
export function parseToken(cell: string): number | undefined {
  const digits = /^(?:'|=")?(?:0x)?([\da-f]{1,8})"?$/i.exec(cell.trim())?.[1];
  return digits ? parseInt(digits, 16) : undefined;
}

/** A spreadsheet takes a token such as 123456e7 for a number, and writes 1.23E+12. */
export function readToken(cell: string, text: string, line: number): number {
  const token = parseToken(cell);
  if (token !== undefined && cell.length >= 8) return token;
  const shown = Number(cell.replace(",", ".")) / Number(tokenText(hash(text)));
  if (Math.abs(shown - 1) < (token === undefined ? ROUNDING : Number.EPSILON)) return hash(text);
  if (token !== undefined) return token;
  const cause = /\dE\+\d/.test(cell)
    ? "; a spreadsheet has made it a number, so import that column as text"
    : "";
  throw new LineError(line, `${quote(cell)} is not a token of up to 8 hex digits${cause}`);
}

/** Undoes changes to a text's line ends and spaces, where the token proves the change. */
export function readText(cell: string, token: number, line: number): string {
  const isDestroyed = DESTROYED.test(cell);
  if ((!isDestroyed && !/[\r\n\xa0]|^\s|\s$/.test(cell)) || hash(cell) === token) return cell;
  if (isDestroyed)
    throw new LineError(
      line,
      `a spreadsheet has changed the text to ${quote(cell)}; import it as UTF-8 text`,
    );
  const originals = [
    cell.replace(/\r\n?/g, "\n"),
    cell.replace(/\r?\n/g, "\r\n"),
    cell.trim(),
    cell.replaceAll("\xa0", " "),
  ];
  return originals.find((text) => text && hash(text) === token) ?? cell;
}
