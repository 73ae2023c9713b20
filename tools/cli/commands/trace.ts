import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { databaseOption, ticksOption } from "../../console/options.js";
import { checkOutputs } from "../../console/outputs.js";
import { TraceFile } from "../../console/trace-file.js";
import { convertTrace } from "../../decode/trace-input.js";
import { fileError } from "../../tokens/errors.js";
import { readDatabase } from "../../tokens/index.js";

interface TraceFlags {
  readonly database: string[];
  readonly output?: string;
  readonly ticksPerSecond?: number;
}

async function convert(file: string, flags: TraceFlags): Promise<void> {
  const database = readDatabase(flags.database);
  const bytes = await (file === "-" ? buffer(process.stdin) : readFile(file)).catch((error: Error) => {
    throw fileError(`cannot read ${file}`, error);
  });
  checkOutputs([flags.output ?? "-"], [file, ...flags.database]);
  const onWarning = (message: string): void => console.error(`redroot: warning: ${message}`);
  const output = new TraceFile(flags.output === "-" ? undefined : flags.output);
  for (const event of convertTrace(bytes, { database, ticksPerSecond: flags.ticksPerSecond, onWarning }))
    output.add(event);
  output.close();
  if (!output.count) onWarning(`found no trace events in ${file}`);
}

export function register(program: Command): void {
  program
    .command("trace")
    .description("Convert a trace to Chrome trace JSON, which Perfetto opens.")
    .argument("<file>", "a Pigweed trace file, a log with [TRACE] lines, a console capture, or -")
    .addOption(databaseOption())
    .option("-o, --output <file>", "where to write the JSON (default: standard output)")
    .addOption(ticksOption())
    .action(convert);
}
