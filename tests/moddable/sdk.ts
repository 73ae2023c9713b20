// Builds and runs apps with the Moddable SDK that MODDABLE names.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { promisify } from "node:util";
import { Detokenizer } from "../../tools/decode/index.js";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { readLines } from "../../tools/simulator/text.js";
import { temporaryFolder } from "../../tools/temporary.js";
import { readDatabase } from "../../tools/tokens/index.js";

export const SDK = process.env.MODDABLE;
const TOOLS = join(SDK ?? "", "build/bin/lin/release");
/** Kept between runs, because most of a first build is XS itself. */
const OUT = join(PACKAGE_ROOT, "build/mcconfig");

/** What a headless app's manifest needs in place of manifest_base.json. */
export const HEADLESS = {
  include: ["$(MODDABLE)/examples/manifest_typings.json"],
  modules: { "*": [join(PACKAGE_ROOT, "tests/moddable/main")] },
  typescript: { tsconfig: { compilerOptions: { types: ["$(MODDABLE)/xs/includes/xs"] } } },
};

/** A machine that grows as far as a test needs. */
export const LARGE_MACHINE = {
  static: 0,
  chunk: { initial: 1 << 22, incremental: 1 << 22 },
  heap: { initial: 1 << 16, incremental: 1 << 14 },
  stack: 16384,
  keys: { initial: 1024, incremental: 256, name: 1993, symbol: 127 },
};

export function needSdk(test) {
  if (!SDK) test.skip("MODDABLE does not name a Moddable SDK");
  // The first build compiles XS too.
  test.timeout(1_200_000);
}

function findFolders(parent, name) {
  return (existsSync(parent) ? readdirSync(parent, { withFileTypes: true }) : [])
    .filter((entry) => entry.isDirectory() && entry.name !== "modules" && entry.name !== "tsc")
    .flatMap((entry) =>
      entry.name === name ? [join(parent, name)] : findFolders(join(parent, entry.name), name),
    );
}

/**
 * Builds the app in `folder`, whose name must be its own among the tests, from scratch unless `again`. Gives
 * the folders of the results and what the tools printed. It fails on a linker warning unless `mayWarn`.
 * Without `make` it only writes the makefile and tsconfigs.
 * Only the `build` target is used: the others would end every mcsim on the machine.
 */
export async function mcconfig(
  folder,
  platform,
  { tool = "mcconfig", again = false, mayWarn = false, make = true, args = [] } = {},
) {
  const name = basename(folder);
  const out = join(OUT, `${platform.replace("/", "-")}-${process.env.MOCHA_WORKER_ID ?? 0}`);
  mkdirSync(out, { recursive: true });
  if (!again) for (const stale of findFolders(out, name)) rmSync(stale, { recursive: true });
  // A stock app finds tsc on its PATH.
  const PATH = [TOOLS, join(PACKAGE_ROOT, "node_modules/.bin"), process.env.PATH].join(delimiter);
  const { stdout, stderr } = await promisify(execFile)(
    tool,
    [...(make ? ["-m"] : []), "-p", platform, "-t", "build", "-o", out, ...args],
    {
      cwd: folder,
      env: { ...process.env, PATH },
      maxBuffer: Infinity,
    },
  ).catch((error) => {
    throw new Error(`${tool} failed:\n${`${error.stdout}${error.stderr}`.replace(/^# .*\n/gm, "")}`);
  });
  const printed = stdout + stderr;
  const warnings = printed.match(/^.*warning.*$/gm);
  if (warnings && !mayWarn) throw new Error(`${tool} warned:\n${warnings.join("\n")}`);
  const [bin] = findFolders(join(out, "bin"), name);
  const [tmp] = findFolders(join(out, "tmp"), name);
  // A headless program is a file beside the folders of others.
  return { bin: bin ?? join(out, "bin/lin/release"), tmp, printed };
}

/** Runs a program until it ends, or `onLine` returns true, and gives what it wrote to standard error. */
export async function runUntil(program, args, onLine, env = process.env) {
  const child = spawn(program, args, { env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  // It leads a group of its own, so that this also ends the X server that xvfb-run starts.
  const end = () =>
    child.exitCode === null && child.signalCode === null && process.kill(-child.pid, "SIGTERM");
  const watchdog = setTimeout(end, 240_000);
  let errors = "";
  child.stderr.on("data", (text) => (errors += text));
  readLines(child.stdout, (line) => {
    watchdog.refresh();
    if (onLine(line)) end();
  });
  await once(child, "close");
  clearTimeout(watchdog);
  return errors;
}

/** Runs what `mcconfig -p sim` built, and any mod, in Moddable's simulator window on a display of its own. */
export function runInMcsim(files, onLine) {
  const HOME = temporaryFolder();
  mkdirSync(join(HOME, ".config/tech.moddable.mcsim"), { recursive: true });
  const env = { ...process.env, HOME, NO_AT_BRIDGE: "1", DBUS_SESSION_BUS_ADDRESS: "disabled:" };
  return runUntil("xvfb-run", ["--auto-servernum", join(TOOLS, "mcsim"), ...files], onLine, env);
}

export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
}

export function writeManifest(folder, manifest) {
  writeFileSync(join(folder, "manifest.json"), JSON.stringify(manifest, null, 2));
}

/** The same app, for x-cli-lin. */
export function headless(manifest) {
  const include = [
    ...HEADLESS.include,
    ...manifest.include.filter((path) => !path.endsWith("manifest_base.json")),
  ];
  const all = [HEADLESS.modules["*"], manifest.modules?.["*"] ?? []].flat();
  return {
    creation: LARGE_MACHINE,
    ...manifest,
    ...HEADLESS,
    include,
    modules: { ...manifest.modules, "*": all },
  };
}

/** The lines that an app prints in mcsim, up to the one that `isLast`. Throws if that never comes. */
export async function linesInMcsim(files, isLast) {
  const lines = [];
  let hasEnded = false;
  const errors = await runInMcsim(files, (line) => {
    if (!hasEnded) lines.push(line);
    return (hasEnded ||= isLast(line, lines));
  });
  if (!hasEnded) throw new Error(`mcsim printed only:\n${lines.join("\n")}\n${errors}`);
  return lines;
}

/** The logs that an app prints in mcsim, as "MODULE message", up to the one that matches `last`. */
export async function logsInMcsim(files, tokens, last) {
  const detokenizer = new Detokenizer(readDatabase(tokens));
  const decode = (line) => detokenizer.decodeText(line).replace(/^■msg♦(.*)■module♦(.*)■file♦.*/, "$2 $1");
  return (await linesInMcsim(files, (line) => last.test(decode(line)))).map(decode);
}
