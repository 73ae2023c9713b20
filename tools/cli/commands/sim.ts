import { rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { buildEngine } from "../../simulator/engine.js";
import { Image } from "../../simulator/image.js";
import { ESP32S3_HEAP } from "../../simulator/machine.js";
import { Session, loadAttachments } from "../../simulator/session.js";
import { escapeLines, readLines } from "../../simulator/text.js";
import { temporaryFolder } from "../../temporary.js";
import { writeDatabase } from "../../tokens/index.js";
import { CaptureFile } from "../../viewer/protocol.js";
import { type CompileFlags, addCompileOptions, compileSettings, positiveNumber } from "../compile-options.js";

interface SimFlags extends CompileFlags {
  readonly duration?: number;
  readonly out?: string;
  readonly slots: number;
  readonly chunkBytes: number;
}

const attachments = await loadAttachments();

function heapSize(most: number): (text: string) => number {
  return (text) => {
    if (!/^[1-9]\d*$/.test(text) || Number(text) > most)
      throw new InvalidArgumentError(`It must be a whole number from 1 to ${most}.`);
    return Number(text);
  };
}

async function simulate(app: string, flags: SimFlags): Promise<void> {
  const image = new Image(temporaryFolder(), {
    entries: [app],
    ...(await compileSettings(dirname(resolve(app)), flags)),
  });
  const engine = await buildEngine();
  const session = new Session({ ...flags }, image.tokens, flags.out);
  if (flags.out) {
    writeDatabase(join(flags.out, CaptureFile.TOKENS), image.tokens);
    // An earlier run's capture would pass for part of this one.
    for (const name of [CaptureFile.HCI, CaptureFile.USB, "trace.json"])
      rmSync(join(flags.out, name), { force: true });
  }

  const heap = { slots: flags.slots, chunkBytes: flags.chunkBytes };
  const main = image.addMain(image.modules[0].name);
  const fault = await session.run(
    attachments,
    { engine, image, main, heap, seconds: flags.duration },
    (machine) => {
      readLines(machine.output, (line) => console.log(escapeLines(line)));
      for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => machine.stop());
    },
  );
  if (fault === undefined) return;
  console.error(`redroot: ${escapeLines(fault)}`);
  if (fault.startsWith("memory full"))
    console.error(
      `The app had ${heap.slots} slots and ${heap.chunkBytes} chunk bytes; see --slots and --chunk-bytes.`,
    );
  process.exitCode = 1;
}

export function register(program: Command): void {
  const command = program
    .command("sim")
    .description("run an app on XS and print its logs, until it is idle")
    .argument("<app>", "a .ts or .js file")
    .option("--duration <seconds>", "stop after this long", positiveNumber)
    .option("--out <dir>", "keep tokens.csv, console.bin, and any trace and captures")
    .option("--slots <count>", "the app's heap slots", heapSize(1 << 24), ESP32S3_HEAP.slots)
    .option(
      "--chunk-bytes <count>",
      "the app's memory for strings, arrays and buffers",
      heapSize(1 << 30),
      ESP32S3_HEAP.chunkBytes,
    )
    .action(simulate);
  addCompileOptions(command);
  for (const attachment of attachments) attachment.addOptions?.(command);
}
