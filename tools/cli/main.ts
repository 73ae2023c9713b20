#!/usr/bin/env node
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { PACKAGE_ROOT } from "../package.js";
import { UserError } from "../user-error.js";

/** Each file in commands/ adds the command of its name. */
interface CommandModule {
  register(program: Command): void;
}

const folder = new URL("commands/", import.meta.url);
const names = readdirSync(folder).flatMap((file) => /^([a-z-]+)\.js$/.exec(file)?.[1] ?? []);
const { version } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8"));
const program = new Command("redroot")
  .description("Pigweed's building blocks for Moddable's XS engine.")
  .version(version);

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") console.error(`redroot: cannot write the output: ${error.message}`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});

try {
  // Only the command asked for is loaded, so that a filter does not wait for the compiler.
  for (const name of names.includes(process.argv[2]) ? [process.argv[2]] : names)
    ((await import(new URL(`${name}.js`, folder).href)) as CommandModule).register(program);
  await program.parseAsync();
} catch (error) {
  const isSystemError = error instanceof Error && "syscall" in error;
  if (!(error instanceof UserError) && !isSystemError) throw error;
  console.error(`redroot: ${error.message}`);
  process.exitCode = 1;
}
