import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const folders: string[] = [];

/** A new folder that is removed when the process exits. */
export function temporaryFolder(): string {
  if (!folders.length)
    process.on("exit", () => folders.forEach((it) => rmSync(it, { recursive: true, force: true })));
  folders.unshift(realpathSync(mkdtempSync(join(tmpdir(), "redroot-"))));
  return folders[0];
}
