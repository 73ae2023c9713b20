import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Database, readDatabase } from "../tokens/index.js";

const POLL_MS = 250;

function versionOf(path: string): string {
  try {
    const stats = statSync(path);
    if (stats.isDirectory())
      return readdirSync(path)
        .map((name) => versionOf(join(path, name)))
        .join();
    return `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
  } catch {
    return "";
  }
}

/**
 * Reads the databases again whenever they have changed and then held still. Returns a function that stops it.
 * It polls, since a build may replace a file or its whole folder.
 */
export function watchDatabase(
  paths: readonly string[],
  onChange: (database: Database) => void,
  onError: (error: Error) => void,
): () => void {
  const look = (): string => paths.map(versionOf).join();
  let loaded = look();
  let seen = loaded;
  const timer = setInterval(() => {
    const previous = seen;
    seen = look();
    if (seen !== previous || seen === loaded) return;
    loaded = seen;
    try {
      onChange(readDatabase(paths));
    } catch (error) {
      onError(error as Error);
    }
  }, POLL_MS);
  return () => clearInterval(timer);
}
