// Finds a capture on disk, and packs it for a page.
import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { readDatabase, toCsv } from "../tokens/index.js";
import { UserError } from "../user-error.js";
import { CaptureFile, MAX_CAPTURE_SIZE, type PageData } from "./protocol.js";

export interface Capture {
  readonly title?: string;
  readonly databases: readonly string[];
  readonly files: readonly (readonly [CaptureFile, path: string])[];
}

const RECORDINGS = [CaptureFile.CONSOLE, CaptureFile.HCI, CaptureFile.USB];

/** `path` is a folder of `redroot sim --out`, one file of `redroot console --save`, or none for an empty page. */
export function findCapture(path: string | undefined, databases: readonly string[]): Capture {
  if (path === undefined) return { databases, files: [] };
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new UserError(`${path}: there is no such folder or file`);
  const title = basename(resolve(path));
  if (!stats.isDirectory()) {
    if (!stats.isFile())
      throw new UserError(`${path} is not a file; for a device, use redroot console --view`);
    if (!databases.length)
      throw new UserError(`${path} needs its token database: add -d, or name the folder that holds both`);
    return { title, databases, files: [[CaptureFile.CONSOLE, path]] };
  }
  const files = RECORDINGS.map((name) => [name, join(path, name)] as const).filter(([, at]) =>
    existsSync(at),
  );
  if (!files.length)
    throw new UserError(`${path} has none of ${RECORDINGS.join(", ")}; redroot sim --out saves them`);
  const own = [join(path, CaptureFile.TOKENS)].filter((at) => existsSync(at));
  if (files[0][0] === CaptureFile.CONSOLE && !own.length && !databases.length)
    throw new UserError(`${path} has no ${CaptureFile.TOKENS}; name the token database with -d`);
  return { title, databases: [...own, ...databases], files };
}

function pack(content: string | Uint8Array): string {
  return gzipSync(content).toString("base64");
}

export function packCapture({ title, databases, files }: Capture): PageData {
  if (files.reduce((size, [, path]) => size + statSync(path).size, 0) > MAX_CAPTURE_SIZE)
    throw new UserError(`${title} is over a page's limit of ${MAX_CAPTURE_SIZE / 2 ** 20} MiB`);
  const packed = files.map(([name, path]) => [name, pack(readFileSync(path))]);
  // As CSV, so that naming an ELF file does not put the firmware in a bug report.
  if (databases.length) packed.push([CaptureFile.TOKENS, pack(toCsv(readDatabase(databases)))]);
  return { title, files: Object.fromEntries(packed) };
}
