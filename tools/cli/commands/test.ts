import type { Command } from "commander";
import { findTests } from "../../testing/files.js";
import { Tally } from "../../testing/report.js";
import { testInSimulator } from "../../testing/simulator.js";
import { UserError } from "../../user-error.js";
import { type CompileFlags, addCompileOptions, compileSettings, positiveNumber } from "../compile-options.js";

async function test(
  paths: string[],
  flags: CompileFlags & { logs?: boolean; timeout: number },
): Promise<void> {
  const entries = findTests(paths);
  if (!entries.length) throw new UserError(`there is no *.test.ts or *.test.js file in ${paths.join(", ")}`);
  const tally = new Tally();
  const settings = await compileSettings(process.cwd(), flags);
  await testInSimulator({ entries, ...settings, showLogs: flags.logs, seconds: flags.timeout }, tally);
  console.log(`${tally}`);
  if (tally.failed) process.exitCode = 1;
}

export function register(program: Command): void {
  addCompileOptions(
    program
      .command("test")
      .description("run firmware tests on XS")
      .argument("[paths...]", "test files, or folders to search for *.test.ts", ["."])
      .option("--logs", "print what the tests log")
      .option("--timeout <seconds>", "how long one test may take", positiveNumber, 60)
      .action(test),
  );
}
