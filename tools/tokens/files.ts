// Databases on disk. The rest of this folder works on bytes, so that a browser can use it.
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { UserError } from "../user-error.js";
import { writeAtomically } from "./atomic.js";
import { toBinary } from "./binary.js";
import { parseCsv, toCsv } from "./csv.js";
import { Database, type TokenEntry } from "./database.js";
import { LineError, inFile } from "./errors.js";
import { checkFileSize, formatOf, parseDatabase } from "./parse.js";

export type DatabaseFormat = "csv" | "binary" | "directory";

/** A directory database is the union of the files in it whose names end so. */
const MEMBER_SUFFIX = ".pw_tokenizer.csv";
const READ_SIZE = 2 ** 20;

function isDirectory(path: string): boolean {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new UserError(`${path}: there is no such file or directory`);
  return stats.isDirectory();
}

function members(directory: string): string[] {
  const names = fs.readdirSync(directory).filter((name) => name.endsWith(MEMBER_SUFFIX));
  return names.sort().map((name) => join(directory, name));
}

/** A folder of other things, such as a build's, is a mistake and not an empty database. */
function filesOf(path: string): string[] {
  if (!isDirectory(path)) return [path];
  const files = members(path);
  if (!files.length && fs.readdirSync(path).some((name) => !name.startsWith(".")))
    throw new UserError(
      `${path}: the folder has no *${MEMBER_SUFFIX} files; name a file, such as tokens.csv`,
    );
  return files;
}

/** A pipe has no size to check beforehand, so the limit is checked while reading too. */
function readBounded(path: string): Uint8Array {
  const file = fs.openSync(path, "r");
  try {
    const expected = fs.fstatSync(file).size;
    const chunks: Buffer[] = [];
    const buffer = Buffer.allocUnsafe(READ_SIZE);
    for (let total = 0, size = -1; size; total += size) {
      inFile(path, () => checkFileSize(Math.max(expected, total)));
      size = fs.readSync(file, buffer);
      chunks.push(Buffer.from(buffer.subarray(0, size)));
    }
    return Buffer.concat(chunks);
  } finally {
    fs.closeSync(file);
  }
}

/** Reads a CSV, binary or ELF file or a directory, or merges several. Throws a UserError that names the file. */
export function readDatabase(paths: string | readonly string[]): Database {
  let merged: Database | undefined;
  for (const file of [paths].flat().flatMap(filesOf)) {
    const database = parseDatabase(readBounded(file), file);
    inFile(file, () => merged?.add(database));
    merged ??= database;
  }
  return merged ?? new Database();
}

/** Replaces the database at `path`. After a failure or a kill, every entry that it had is still there. */
export function writeDatabase(path: string, database: Database, format: DatabaseFormat = "csv"): void {
  if (format !== "directory") {
    const data = format === "binary" ? toBinary(database) : toCsv(database);
    inFile(path, () => checkFileSize(Buffer.byteLength(data)));
    return writeAtomically(path, data);
  }
  fs.mkdirSync(path, { recursive: true });
  const old = members(path);
  const file = join(path, `database${MEMBER_SUFFIX}`);
  writeDatabase(file, database);
  for (const member of old) if (member !== file) fs.rmSync(member);
}

function refuseColumns(line: number): never {
  throw new LineError(
    line,
    "saving would lose the columns that were added; `redroot db create` makes a plain copy",
  );
}

/** A database on disk. Each method is Database's, and saves what it changed in the format that it found. */
export class StoredDatabase {
  readonly database: Database;
  readonly format: DatabaseFormat;

  constructor(readonly path: string) {
    const bytes = isDirectory(path) ? undefined : readBounded(path);
    const format = bytes ? formatOf(bytes) : "directory";
    if (format === "elf")
      throw new UserError(`${path}: an ELF file cannot be changed; make a database from it`);
    this.format = format;
    if (bytes && format === "csv")
      this.database = inFile(path, () => new Database(parseCsv(bytes, refuseColumns)));
    else this.database = bytes ? parseDatabase(bytes, path) : readDatabase(members(path));
  }

  /** A directory gains one file of just the new rows, so that branches and parallel builds merge cleanly. */
  add(entries: Iterable<TokenEntry>): TokenEntry[] {
    const added = this.database.add(this.#asStored(entries));
    if (this.format !== "directory") return this.#save(added);
    const name = randomUUID().replaceAll("-", "") + MEMBER_SUFFIX;
    if (added.length) writeDatabase(join(this.path, name), new Database(added));
    return added;
  }

  /** An entry that is removed in `current` too does not count as present. */
  markRemoved(current: Iterable<TokenEntry>, date: string): TokenEntry[] {
    const present = [...current].filter(({ removed }) => !removed);
    return this.#save(this.database.markRemoved(this.#asStored(present), date));
  }

  purge(date: string | undefined): TokenEntry[] {
    return this.#save(this.database.purge(date));
  }

  /** A binary database has lost its domains, so entries match its own only without theirs. */
  #asStored(entries: Iterable<TokenEntry>): Iterable<TokenEntry> {
    return this.format === "binary" ? [...entries].map((entry) => ({ ...entry, domain: "" })) : entries;
  }

  #save(changed: TokenEntry[]): TokenEntry[] {
    if (changed.length) writeDatabase(this.path, this.database, this.format);
    return changed;
  }
}
