// Builds a device benchmark for each engine. What comes back runs it once, and gives its figures by name.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../../tools/compiler/compile.js";
import { nativeFiles } from "../../tools/compiler/library.js";
import { writeModules } from "../../tools/compiler/output.js";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { buildEngine } from "../../tools/simulator/engine.js";
import { Image } from "../../tools/simulator/image.js";
import { temporaryFolder } from "../../tools/temporary.js";
import { headless, mcconfig, writeManifest } from "../moddable/sdk.js";

const DEVICE = join(PACKAGE_ROOT, "tests/bench/device");
const HELPERS = join(DEVICE, "redroot_bench.c");

export function runner(program, args) {
  return () =>
    Object.fromEntries(
      execFileSync(program, args, { encoding: "utf8" })
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    );
}

function settings(name, isPortable) {
  // The heap counters are native in either case.
  const portable = (file) => isPortable && !file.includes("/modules/testing/");
  return { entries: [join(DEVICE, name)], root: DEVICE, config: {}, typeCheck: false, portable };
}

/** The simulator's engine, as a release build, with no console around it. */
export async function onNpmEngine(name, isPortable = false) {
  const image = new Image(temporaryFolder(), settings(name, isPortable));
  const engine = await buildEngine({ variant: "release", extraFiles: [HELPERS] });
  return runner(engine, [`image=${image.folder}`, `main=${image.modules[0].name}.js`]);
}

/** A headless release build by mcconfig, with Redroot's modules preloaded. */
export async function onSdkEngine(name, isPortable = false) {
  const app = isPortable ? "bench-portable" : "bench-native";
  const folder = join(temporaryFolder(), app);
  mkdirSync(folder);
  const { modules } = compile({ ...settings(name, isPortable), host: "desktop" });
  writeModules(folder, modules);
  // As Redroot's manifests do, this preloads by import: a file that is named keeps its literals in the heap.
  const library = modules.filter((module) => module.name.startsWith("redroot/"));
  writeFileSync(join(folder, "library.js"), library.map((module) => `import "${module.name}";\n`).join(""));
  const files = Object.fromEntries(modules.map((module) => [module.name, `./${module.name}`]));
  writeManifest(
    folder,
    headless({
      include: [],
      modules: { ...files, library: "./library", "*": [HELPERS, ...nativeFiles(/\.[ch]$/)] },
      preload: "library",
    }),
  );
  // The fakes that the benchmark borrows from the tests were not written to be preloaded.
  const { bin } = await mcconfig(folder, "x-cli-lin", { mayWarn: true });
  return runner(join(bin, app), [modules[0].name]);
}
