import type { Command } from "commander";
import { ConsoleClient } from "../../console/client.js";
import { watchDatabase } from "../../console/files.js";
import { follow } from "../../console/follow.js";
import { type Levels, parseLevels } from "../../console/levels.js";
import { databaseOption, ticksOption } from "../../console/options.js";
import { OutputFile, checkOutputs } from "../../console/outputs.js";
import { Printer } from "../../console/printer.js";
import { findSource } from "../../console/source.js";
import { TraceFile } from "../../console/trace-file.js";
import { Timeline } from "../../decode/timeline.js";
import { readDatabase } from "../../tokens/index.js";
import { UserError } from "../../user-error.js";
import { ConsoleEvents } from "../../viewer/events.js";
import { LiveView, type ViewFlags, addViewOptions } from "../../viewer/live.js";
import { positiveNumber } from "../compile-options.js";

interface ConsoleFlags extends ViewFlags {
  readonly database: string[];
  readonly level?: Levels;
  readonly module?: string[];
  readonly json?: boolean;
  readonly setLevel?: Levels;
  readonly trace?: string;
  readonly save?: string;
  readonly baud: number;
  readonly ticksPerSecond?: number;
  readonly duration?: number;
  readonly wait?: boolean;
  readonly reconnect: boolean;
}

/** Aborts at the first Ctrl-C or after `seconds`. A second Ctrl-C ends the process as usual. */
function stopSignal(seconds: number | undefined): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => controller.abort());
  if (seconds) setTimeout(() => controller.abort(), Math.min(seconds * 1000, 2 ** 31 - 1)).unref();
  return controller.signal;
}

async function runConsole(name: string, flags: ConsoleFlags): Promise<void> {
  const source = findSource(name, flags.baud);
  const database = readDatabase(flags.database);
  if (flags.save === "-" || flags.trace === "-")
    throw new UserError("--save and --trace need a file, since the logs go to standard output");
  checkOutputs(["-", flags.save, flags.trace], [name, ...flags.database]);
  const printer = new Printer({
    json: flags.json,
    levels: flags.level ?? flags.setLevel,
    modules: flags.module,
  });
  const timeline = new Timeline();
  // The outputs are opened late, so that a source that cannot be opened leaves earlier ones alone.
  let outputs: { capture?: OutputFile; trace?: TraceFile } | undefined;
  const openOutputs = (): NonNullable<typeof outputs> =>
    (outputs ??= {
      capture: flags.save === undefined ? undefined : new OutputFile(flags.save),
      trace: flags.trace === undefined ? undefined : new TraceFile(flags.trace),
    });

  const setLevels = source.isLive ? (levels: Levels) => client.setLevels(levels) : undefined;
  const view = flags.view
    ? await LiveView.start({ title: name, port: flags.viewPort, levels: flags.setLevel, setLevels })
    : undefined;
  const viewed = view && new ConsoleEvents((event) => view.add(event));

  const client: ConsoleClient = new ConsoleClient({
    database,
    ticksPerSecond: flags.ticksPerSecond,
    levels: flags.setLevel,
    trace: flags.trace !== undefined || flags.view,
    onRecord(record) {
      printer.print(record);
      viewed?.add(record);
      if (record.kind === "build" && source.isLive) printer.note(`the device runs build ${record.id}`);
      openOutputs().trace?.add(timeline.place(record));
    },
  });
  const stopWatching = watchDatabase(
    flags.database,
    (changed) => {
      printer.note("reloaded the token database");
      client.decoder.setDatabase(changed);
    },
    (error) => printer.note(`warning: keeping the token database as it was: ${error.message}`),
  );
  const closeOutputs = (): void => {
    outputs?.capture?.close();
    outputs?.trace?.close();
  };
  // The process exits at once when its reader, such as `head`, leaves.
  process.once("exit", closeOutputs);
  try {
    await follow({
      name,
      source,
      client,
      wait: flags.wait ?? false,
      reconnect: flags.reconnect,
      signal: stopSignal(flags.duration),
      note: (message) => printer.note(message),
      onBytes(bytes) {
        const { capture, trace } = openOutputs();
        capture?.write(bytes);
        trace?.flush();
      },
    });
    openOutputs();
  } catch (error) {
    view?.stop();
    throw error;
  } finally {
    stopWatching();
    printer.close();
    viewed?.flush();
    view?.end();
    process.off("exit", closeOutputs);
    closeOutputs();
  }
  if (outputs?.trace) printer.note(`wrote ${outputs.trace.count} events to ${flags.trace}`);
}

export function register(program: Command): void {
  const levels = (text: string, earlier?: Levels): Levels => parseLevels(text, earlier);
  const names = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(",")];
  const command = program
    .command("console")
    .description("Show a device's logs as they come, or replay a capture.")
    .argument("<source>", "a serial port, tcp:HOST:PORT, a file, or - for standard input")
    .addOption(databaseOption())
    .option("--level <levels>", "show only these levels and above, as in warn or warn,USB=debug", levels)
    .option("--module <names>", "show only these modules' logs (may be repeated)", names)
    .option("--json", "print each record as a line of JSON")
    .option("--set-level <levels>", "as --level, but on the device, which then sends no others", levels)
    .option("--trace <file>", "enable tracing, and write the trace and the logs as Chrome trace JSON")
    .option("--save <file>", "keep the raw bytes, to replay later")
    .option("--baud <rate>", "a serial port's speed", positiveNumber, 115200)
    .addOption(ticksOption())
    .option("--duration <seconds>", "stop after this long", positiveNumber)
    .option("--wait", "wait for a port that is not there yet")
    .option("--no-reconnect", "stop when the port goes away")
    .action(runConsole);
  addViewOptions(command);
}
