import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { fileError } from "./errors.js";

/**
 * Replaces a file in one step, keeping its mode and any symbolic link to it. The write-file-atomic package
 * takes a short write for success, so on a full disk it would put half a file in place of the old one.
 */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  // A device or a pipe, such as /dev/stdout, must not be replaced.
  if (old && !old.isFile()) return fs.writeFileSync(path, data);
  const target = old ? fs.realpathSync(path) : path;
  const temporary = join(dirname(target), `.${randomUUID()}.tmp`);
  try {
    if (old) fs.accessSync(target, fs.constants.W_OK);
    else fs.mkdirSync(dirname(target), { recursive: true });
    fs.writeFileSync(temporary, data, { flag: "wx", flush: true });
    if (old) fs.chmodSync(temporary, old.mode);
    fs.renameSync(temporary, target);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw fileError(`cannot write ${path}`, error);
  }
}
