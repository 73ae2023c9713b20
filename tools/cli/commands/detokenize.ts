import { once } from "node:events";
import { createReadStream } from "node:fs";
import type { Command } from "commander";
import { Detokenizer } from "../../decode/index.js";
import { asUtf8 } from "../../decode/utf16.js";
import { tokenText } from "../../tokens/database.js";
import { readDatabase } from "../../tokens/index.js";
import { UserError } from "../../user-error.js";

const READ_SIZE = 512 * 1024;

async function* read(file: string): AsyncGenerator<Uint8Array> {
  try {
    yield* file === "-" ? process.stdin : createReadStream(file, { highWaterMark: READ_SIZE });
  } catch (error) {
    throw new UserError(`cannot read ${file}: ${(error as Error).message.split(",")[0]}`);
  }
}

async function detokenize(file: string, options: { database: string[] }): Promise<void> {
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
