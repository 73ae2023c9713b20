// Runs test files on XS, each in a machine of its own.
import { join } from "node:path";
import type { CompileOptions, CompiledModule } from "../compiler/compile.js";
import { PACKAGE_ROOT, portablePath } from "../package.js";
import { type EngineOptions, buildEngine } from "../simulator/engine.js";
import { Image } from "../simulator/image.js";
import { inParallel } from "../simulator/parallel.js";
import { Session, attachmentOptions, loadAttachments } from "../simulator/session.js";
import { readLines } from "../simulator/text.js";
import { temporaryFolder } from "../temporary.js";
import { type Tally, TestReport } from "./report.js";

const HARNESS = ["test-start.ts", "test-run.ts"].map((name) =>
  join(PACKAGE_ROOT, "hosts", "simulator", name),
);

/** The frames of `assert` and of the runner, which would bury the test's own. */
const HARNESS_FRAMES = /\n at (call \(\)|.*\(\/redroot\/modules\/testing\/(assert|runner)\.js:\d+\))/g;

export interface TestOptions extends Omit<CompileOptions, "host"> {
  /** How to build the engine, or the path of one that is built. */
  readonly engine?: EngineOptions | string;
  readonly showLogs?: boolean;
  /** How long one test may take. */
  readonly seconds: number;
}

export async function testInSimulator(options: TestOptions, tally: Tally): Promise<void> {
  const image = new Image(temporaryFolder(), { ...options, entries: [...HARNESS, ...options.entries] });
  const [start, run, ...rest] = image.modules;
  const engine = typeof options.engine === "string" ? options.engine : await buildEngine(options.engine);
  const attachments = await loadAttachments();

  async function runFile(test: CompiledModule): Promise<void> {
    const report = new TestReport(portablePath(options.root, test.source), tally);
    const session = new Session(attachmentOptions(attachments), image.tokens, undefined);
    if (options.showLogs) session.setDeviceOption("showLogs", "1");
    const overdue = new Error(`it took more than ${options.seconds} seconds`);
    const watchdog = setTimeout(() => session.fail(overdue), options.seconds * 1000);
    const fault = await session
      .run(attachments, { engine, image, main: image.addMain(start.name, test.name, run.name) }, (machine) =>
        readLines(machine.output, (line) => {
          watchdog.refresh();
          report.readLine(line);
        }),
      )
      .catch((error: Error) => error.message);
    clearTimeout(watchdog);
    report.finish(fault, (text) => image.locate(text.replace(HARNESS_FRAMES, "")));
  }
  await inParallel(rest.slice(0, options.entries.length), runFile, options.showLogs ? 1 : undefined);
}
