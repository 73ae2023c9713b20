import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, join } from "node:path";

function cacheRoot(): string {
  const { REDROOT_CACHE, XDG_CACHE_HOME } = process.env;
  return REDROOT_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "redroot");
}

/** Files as inputs to `cached`. Their folders are left out, so that copies of Redroot share what they build. */
export function contentsOf(files: readonly string[]): (string | Buffer)[] {
  return files.flatMap((file) => [basename(file), readFileSync(file)]);
}

/**
 * The folder that `make` fills for these inputs, making it if need be. It appears whole or not at all, so
 * runs that are killed, or that race, do no harm.
 */
export async function cached(
  name: string,
  inputs: readonly (string | Buffer)[],
  make: (folder: string) => Promise<void>,
): Promise<string> {
  const digest = inputs.reduce((hash, input) => hash.update(input).update("\0"), createHash("sha256"));
  const folder = join(cacheRoot(), `${name}-${digest.digest("hex").slice(0, 16)}`);
  if (existsSync(folder)) return folder;
  await mkdir(cacheRoot(), { recursive: true });
  const draft = await mkdtemp(`${folder}.draft-`);
  try {
    await make(draft);
    await rename(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return folder;
}
