// Builds one of the programs in ../device as Xtensa code, on either engine.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { compile } from "../../../tools/compiler/compile.js";
import { nativeFiles } from "../../../tools/compiler/library.js";
import { writeModules } from "../../../tools/compiler/output.js";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { HOST, xsFiles } from "../../../tools/simulator/engine.js";
import { Image } from "../../../tools/simulator/image.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { Database } from "../../../tools/tokens/index.js";
import { LARGE_MACHINE, SDK, mcconfig, writeManifest } from "../../moddable/sdk.js";
import { COUNTING, compileForXtensa, linkForXtensa } from "../../xtensa/build.js";
import { buildXtensaEngine } from "../../xtensa/engine.js";
import { writePreloader } from "../footprint/linker.js";

const DEVICE = join(PACKAGE_ROOT, "tests/bench/device");
const HELPERS = join(DEVICE, "redroot_bench.c");
/** -Os is how mcconfig builds for the ESP32-S3. The rest finds the modules that its linker has put in the program. */
const SDK_FLAGS = ["-Os", "-DmxUseDefaultFindModule=1", "-DmxUseDefaultLoadModule=1"];
const SDK_HOST = [
  ...["calls.c", "options.c", "timers.c", "simulator.h"].map((name) => join(HOST, name)),
  ...["preloaded.c", "preloaded.h"].map((name) => join(PACKAGE_ROOT, "tests/bench/preloaded", name)),
  join(DEVICE, "preloaded_main.c"),
];

function settings({ file, isPortable }) {
  return { entries: [join(DEVICE, file)], root: DEVICE, config: {}, typeCheck: false, portable: isPortable };
}

/** The simulator's engine, as a release build, with no console around it. */
async function onNpmEngine(program) {
  const image = new Image(temporaryFolder(), settings(program));
  const path = await buildXtensaEngine({ variant: "release", extraFiles: [HELPERS], qemuOptions: COUNTING });
  const args = [
    `image=${image.folder}`,
    `main=${image.modules[0].name}.js`,
    `slots=${LARGE_MACHINE.heap.initial}`,
  ];
  return { path, args, tokens: image.tokens };
}

/** Has the SDK's compiler and linker preload Redroot's modules, and gives the C files that they write. */
async function preload(modules) {
  const folder = join(temporaryFolder(), "bench-counts");
  mkdirSync(folder);
  writeModules(folder, modules);
  const names = modules.map(({ name }) => name);
  const preloader = writePreloader(
    folder,
    names.filter((name) => name.startsWith("redroot/")),
  );
  const files = Object.fromEntries([...names, preloader].map((name) => [name, `./${name}`]));
  writeManifest(folder, { creation: LARGE_MACHINE, modules: files, preload: preloader });
  // The rest of the makefile would build for the desktop.
  const { tmp } = await mcconfig(folder, "x-cli-lin", { make: false });
  const PATH = [join(SDK, "build/bin/lin/release"), process.env.PATH].join(delimiter);
  execFileSync("make", ["-f", join(tmp, "makefile"), join(tmp, "mc.xs.c")], {
    env: { ...process.env, PATH },
    stdio: "pipe",
  });
  return ["mc.xs.c", "mc.xs.h"].map((name) => join(tmp, name));
}

/** The SDK's engine, as a release build, with Redroot preloaded. */
async function onSdkEngine(program) {
  const { modules, tokens } = compile({ ...settings(program), host: "simulator" });
  const common = { xs: join(SDK, "xs"), flags: SDK_FLAGS };
  // xsMath.c includes the first, and the SDK's linker writes what the second would define.
  const engine = xsFiles(common.xs).filter((file) => !/(xsum|xsDefaults)\.c$/.test(file));
  const objects = [
    ...(await compileForXtensa({ ...common, files: await preload(modules), isOurs: false })),
    ...(await compileForXtensa({ ...common, files: engine, isOurs: false })),
    ...(await compileForXtensa({ ...common, files: [...SDK_HOST, HELPERS, ...nativeFiles(/\.[ch]$/)] })),
  ];
  const path = await linkForXtensa({ xs: common.xs, objects, qemuOptions: COUNTING });
  return { path, args: [`main=${modules[0].name}`], tokens: new Database(tokens) };
}

/** Each `build` takes one of rows.ts's programs, and gives the `path` and `args` that run it, and its `tokens`. */
export const ENGINES = {
  npm: { title: "npm engine", build: onNpmEngine },
  sdk: { title: "SDK engine", build: onSdkEngine },
};
