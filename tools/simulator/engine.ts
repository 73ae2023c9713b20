// Builds the simulator's executable: XS once, and our own C whenever it changes.
import { execFile } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { nativeFiles } from "../compiler/library.js";
import { PACKAGE_ROOT } from "../package.js";
import { UserError } from "../user-error.js";
import { cached } from "./cache.js";
import { xsSources } from "./xs-sources.js";

const HOST = join(PACKAGE_ROOT, "hosts", "simulator", "native");
const SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g"];

/** Flags for all the C, and for ours alone. */
const VARIANTS = {
  /** Keeps track of lines, for error messages. */
  debug: { all: ["-O2", "-DmxDebug=1"], ours: [] },
  /** As fast as a release build, for the benchmark. */
  release: { all: ["-O2"], ours: [] },
  /** Each buffer is an allocation of its own, so the sanitizers see a kernel that strays outside one. */
  sanitized: { all: ["-O1", "-DmxDebug=1", "-DmxNoChunks=1"], ours: SANITIZERS },
};

export interface EngineOptions {
  readonly variant?: keyof typeof VARIANTS;
  /** More C files and headers to build in, for tests of a native binding. */
  readonly extraFiles?: readonly string[];
  readonly extraFlags?: readonly string[];
}

const NO_COMPILER =
  'the simulator needs a C compiler, and none was found. Install one: "sudo apt install build-essential" on ' +
  'Debian or Ubuntu, "sudo dnf install gcc" on Fedora, "xcode-select --install" on macOS, or WSL on Windows. ' +
  "If yours is not called cc, name it in CC";

async function cc(args: readonly string[], cwd?: string): Promise<void> {
  const [program, ...first] = (process.env.CC || "cc").split(" ");
  await promisify(execFile)(program, [...first, ...args], { cwd, maxBuffer: Infinity }).catch((error) => {
    throw new UserError(
      error.code === "ENOENT" ? NO_COMPILER : `the simulator's C does not compile:\n${error.stderr}`,
    );
  });
}

/** Compiles each file into `folder`, on every core. */
async function compileAll(
  files: readonly string[],
  flags: readonly string[],
  folder: string,
  onDone?: (count: number) => void,
): Promise<void> {
  const waiting = [...files];
  let count = 0;
  async function work(): Promise<void> {
    for (let file; (file = waiting.shift()); onDone?.(++count)) await cc([...flags, "-c", file], folder);
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}

function filesIn(folder: string, pattern: RegExp): string[] {
  return readdirSync(folder).flatMap((name) => (pattern.test(name) ? [join(folder, name)] : []));
}

function showProgress(count: number, total: number): void {
  if (process.stderr.isTTY)
    process.stderr.write(`\r  ${count} of ${total} files${count === total ? "\n" : ""}`);
  else if (count % 10 === 0) console.error(`  ${count} of ${total} files`);
}

/** The path of the executable, which is built if the cache lacks it. */
export async function buildEngine({
  variant = "debug",
  extraFiles = [],
  extraFlags = [],
}: EngineOptions = {}): Promise<string> {
  const common = [
    ...VARIANTS[variant].all,
    "-D_GNU_SOURCE",
    "-DINCLUDE_XSPLATFORM",
    '-DXSPLATFORM="platform.h"',
    "-fno-strict-aliasing",
  ];
  const flags = [...VARIANTS[variant].ours, ...extraFlags];
  const platform = [process.platform, process.arch, ...common, readFileSync(join(HOST, "platform.h"))];
  const ours = [...filesIn(HOST, /\.[ch]$/), ...nativeFiles(/\.[ch]$/), ...extraFiles];
  const inputs = [...platform, ...flags, ...ours.flatMap((file) => [basename(file), readFileSync(file)])];

  const folder = await cached("engine", inputs, async (draft) => {
    await cc(["--version"]);
    const xs = await xsSources();
    const xsFlags = [
      ...common,
      `-I${HOST}`,
      ...["sources", "includes", "platforms"].flatMap((name) => ["-isystem", join(xs, name)]),
    ];
    const objects = await cached("xs-objects", [basename(xs), ...platform], (into) => {
      const files = filesIn(join(xs, "sources"), /^xs(?!Snapshot|Profile).*\.c$/);
      console.error(
        `Compiling the XS engine (${variant}). This happens once, and takes about half a minute...`,
      );
      return compileAll(files, [...xsFlags, "-w"], into, (count) => showProgress(count, files.length));
    });
    const includes = [...new Set(ours.map((file) => `-I${dirname(file)}`))];
    await compileAll(
      ours.filter((file) => file.endsWith(".c")),
      [...xsFlags, ...includes, ...flags, "-Wall"],
      draft,
    );
    // `native(name)` finds its function with dlsym, so the executable exports its symbols.
    await cc(
      [
        ...flags,
        ...filesIn(draft, /\.o$/),
        ...filesIn(objects, /\.o$/),
        "-rdynamic",
        "-lm",
        "-lpthread",
        "-ldl",
        "-o",
        "xs",
      ],
      draft,
    );
  });
  return join(folder, "xs");
}
