// Builds the simulator's executable: XS once, and our own C whenever it changes.
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { nativeFiles } from "../compiler/library.js";
import { PACKAGE_ROOT } from "../package.js";
import { cc, compileAll, hostCompiler } from "./c-compiler.js";
import { cached, contentsOf } from "./cache.js";
import { xsSources } from "./xs-sources.js";

export const HOST = join(PACKAGE_ROOT, "hosts", "simulator", "native");
const SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g"];

/** GCC 14 and Clang 16 refuse these. With them, an older compiler accepts no more than a user's will. */
export const STRICT = [
  "-Werror=implicit-function-declaration",
  "-Werror=implicit-int",
  "-Werror=int-conversion",
  "-Werror=incompatible-pointer-types",
];

/** Flags for all the C, and for ours alone. */
export const VARIANTS = {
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

export function filesIn(folder: string, pattern: RegExp): string[] {
  return readdirSync(folder).flatMap((name) => (pattern.test(name) ? [join(folder, name)] : []));
}

/** The flags for any C that includes the headers of the XS in `xs`, on the platform that `header` describes. */
export function xsFlags(xs: string, header = "platform.h"): string[] {
  return [
    "-D_GNU_SOURCE",
    "-DINCLUDE_XSPLATFORM",
    `-DXSPLATFORM="${header}"`,
    "-fno-strict-aliasing",
    ...["sources", "includes", "platforms"].flatMap((name) => ["-isystem", join(xs, name)]),
  ];
}

/** The engine's C files that a host links. */
export function xsFiles(xs: string): string[] {
  return filesIn(join(xs, "sources"), /^xs(?!Snapshot|Profile).*\.c$/);
}

/** The simulator's own C files and headers, and the native kernels'. */
export function hostFiles(): string[] {
  return [...filesIn(HOST, /\.[ch]$/), ...nativeFiles(/\.[ch]$/)];
}

export function includesFor(files: readonly string[]): string[] {
  return [...new Set(files.map((file) => `-I${dirname(file)}`))];
}

/** The path of the executable, which is built if the cache lacks it. */
export async function buildEngine({
  variant = "debug",
  extraFiles = [],
  extraFlags = [],
}: EngineOptions = {}): Promise<string> {
  const compiler = hostCompiler();
  const common = VARIANTS[variant].all;
  const flags = [...VARIANTS[variant].ours, ...STRICT, ...extraFlags];
  const platform = [
    process.platform,
    process.arch,
    compiler,
    ...common,
    ...xsFlags(""),
    ...contentsOf([join(HOST, "platform.h")]),
  ];
  const ours = [...hostFiles(), ...extraFiles];

  const folder = await cached("engine", [...platform, ...flags, ...contentsOf(ours)], async (draft) => {
    await cc(compiler, ["--version"]);
    const xs = await xsSources();
    const all = [...common, ...xsFlags(xs), `-I${HOST}`];
    const objects = await cached("xs-objects", [basename(xs), ...platform], (into) => {
      console.error(
        `Compiling the XS engine (${variant}). This happens once, and takes about half a minute...`,
      );
      return compileAll(compiler, xsFiles(xs), [...all, "-w"], into, { showsProgress: true });
    });
    const sources = ours.filter((file) => file.endsWith(".c"));
    await compileAll(compiler, sources, [...all, ...includesFor(ours), ...flags, "-Wall"], draft);
    const linked = [draft, objects].flatMap((each) => filesIn(each, /\.o$/));
    // `native(name)` finds its function with dlsym, so the executable exports its symbols.
    await cc(compiler, [...flags, ...linked, "-rdynamic", "-lm", "-lpthread", "-ldl", "-o", "xs"], draft);
  });
  return join(folder, "xs");
}
