import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const IGNORED = /^(\.|node_modules$|dist$|build$)/;

/** The files that are named, and the `*.test.ts` and `*.test.js` files under the folders that are. */
export function findTests(paths: readonly string[]): string[] {
  function search(folder: string): string[] {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      if (entry.isDirectory()) return IGNORED.test(entry.name) ? [] : search(join(folder, entry.name));
      return /\.test\.[jt]s$/.test(entry.name) ? [join(folder, entry.name)] : [];
    });
  }
  return [...new Set(paths.flatMap((path) => (statSync(path).isDirectory() ? search(path).sort() : [path])))];
}
