import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Database, readDatabase } from "../tokens/index.js";
import { UserError } from "../user-error.js";

const POLL_MS = 250;

/** Throws if an output is one of the inputs, which writing it would destroy. */
export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly string[]): void {
  const statOf = (path: string): ReturnType<typeof statSync> => statSync(path, { throwIfNoEntry: false });
  for (const output of outputs) {
    const target = output && statOf(output);
    if (!target || !target.isFile()) continue;
    if (inputs.map(statOf).some((input) => input?.ino === target.ino && input.dev === target.dev))
      throw new UserError(`${output} is an input too, and would be overwritten`);
  }
}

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
