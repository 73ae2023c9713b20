import { UserError } from "../user-error.js";
import { BINARY_MAGIC, parseBinary } from "./binary.js";
import { parseCsv } from "./csv.js";
import { Database } from "./database.js";
import { ELF_MAGIC, parseElf } from "./elf.js";
import { inFile } from "./errors.js";

export const MAX_FILE_SIZE = 256 * 2 ** 20;

export function checkFileSize(size: number): void {
  if (size > MAX_FILE_SIZE)
    throw new UserError(`the file is over the limit of ${MAX_FILE_SIZE / 2 ** 20} MiB`);
}

/** Tells the formats apart by their first bytes, never by a file's name. */
export function formatOf(bytes: Uint8Array): "csv" | "binary" | "elf" {
  const start = String.fromCharCode(...bytes.subarray(0, BINARY_MAGIC.length));
  return start === BINARY_MAGIC ? "binary" : start.startsWith(ELF_MAGIC) ? "elf" : "csv";
}

const PARSERS = { csv: parseCsv, binary: parseBinary, elf: parseElf };

/** Reads the bytes of a CSV, binary or ELF file. Throws a UserError that starts with `name`. */
export function parseDatabase(bytes: Uint8Array, name: string): Database {
  return inFile(name, () => {
    checkFileSize(bytes.length);
    return new Database(PARSERS[formatOf(bytes)](bytes));
  });
}
