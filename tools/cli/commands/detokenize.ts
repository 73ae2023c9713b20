import { once } from "node:events";
import { readSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import type { Command } from "commander";
import { checkOutputs } from "../../console/outputs.js";
import { Detokenizer } from "../../decode/detokenizer.js";
import { asUtf8 } from "../../decode/utf16.js";
import { tokenText } from "../../tokens/database.js";
import { fileError } from "../../tokens/errors.js";
import { readDatabase } from "../../tokens/index.js";

const READ_SIZE = 256 * 1024;

/** Every chunk of a file is the same memory, which keeps the collector from falling behind. */
async function* read(path: string): AsyncGenerator<Uint8Array> {
  if (path === "-") return yield* process.stdin;
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    const buffer = new Uint8Array(READ_SIZE);
    // A plain file never keeps its reader waiting, so the trip through the thread pool is all cost.
    const isPlain = (await file.stat()).isFile();
    for (
      let size;
      (size = isPlain ? readSync(file.fd, buffer) : (await file.read(buffer, 0, READ_SIZE)).bytesRead);
    )
      yield buffer.subarray(0, size);
  } catch (error) {
    throw fileError(`cannot read ${path}`, error);
  } finally {
    await file?.close();
  }
}

async function detokenize(file: string, options: { database: string[] }): Promise<void> {
  checkOutputs(["-"], [file, ...options.database]);
  let hasWarned = false;
  const detokenizer = new Detokenizer(readDatabase(options.database), {
    escapeControls: process.stdout.isTTY,
    onUnknownToken(token) {
      if (hasWarned) return;
      hasWarned = true;
      console.error(
        `redroot: warning: token ${tokenText(token)} is not in the database, which may be from another build; ` +
          "unknown tokens stay as they are",
      );
    },
  });
  for await (const piece of detokenizer.decodeStream(asUtf8(read(file))))
    if (!process.stdout.write(piece)) await once(process.stdout, "drain");
}

export function register(program: Command): void {
  program
    .command("detokenize")
    .description("Replace each $ token in a log with its text, and pass everything else through.")
    .argument("[file]", "the log, or - for standard input", "-")
    .requiredOption(
      "-d, --database <path>",
      "a token database: CSV, binary, directory or ELF (may be repeated)",
      (path: string, paths: string[] = []) => [...paths, path],
    )
    .action(detokenize);
}
