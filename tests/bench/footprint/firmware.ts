// One program, built by mcconfig, that holds the examples and the probes, with all of Redroot preloaded.
import { mkdirSync, readdirSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { compile } from "../../../tools/compiler/compile.js";
import { nativeFiles } from "../../../tools/compiler/library.js";
import { writeModules } from "../../../tools/compiler/output.js";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { Database } from "../../../tools/tokens/index.js";
import { mcconfig, writeManifest } from "../../moddable/sdk.js";
import { writePreloader } from "./linker.js";

const DEVICE = "tests/bench/footprint/device";
export const BOOT = `app/${DEVICE}/boot`;
/** All but self-test, which is a tool for bringing up a board. Each has a scenario. */
export const EXAMPLES = ["hello", "starter", "keyboard-drive", "dongle", "sensor"];
export const mainOf = (example) => `app/examples/${example}/main`;

/** What takes the place of the simulator's modules, so that no virtual controller is in the measured heap. */
const STAND_INS = {
  "redroot/hosts/simulator/index": `app/${DEVICE}/host`,
  "redroot/hosts/simulator/process": `app/${DEVICE}/host`,
  "redroot/hosts/simulator/port": `app/${DEVICE}/host`,
  "redroot/hosts/simulator/usb/index": `app/${DEVICE}/usb`,
  "redroot/hosts/simulator/bluetooth/transport": `app/${DEVICE}/bluetooth`,
};

/** As in manifest_base.json. The heap's size is given to each run. */
const CREATION = { keys: { initial: 32, incremental: 32, name: 53, symbol: 3 } };

function withStandIns(module) {
  const pick = (name) => (STAND_INS[name] && STAND_INS[name] !== module.name ? STAND_INS[name] : name);
  const code = module.code.replace(
    /(from |import )["'](\.[^"']*)\.js["']/g,
    (_, head, path) => `${head}"${pick(posix.join(posix.dirname(module.name), path))}"`,
  );
  return { ...module, code, imports: module.imports.map(pick) };
}

/** The names of these modules and of all that they import. */
export function reachable(modules, roots) {
  const names = new Set(roots);
  for (const name of names) for (const each of modules.get(name).imports) names.add(each);
  return names;
}

export async function buildFirmware() {
  const ownFiles = readdirSync(join(PACKAGE_ROOT, DEVICE)).filter((name) => name.endsWith(".ts"));
  const entries = [
    ...ownFiles.map((name) => join(DEVICE, name)),
    ...EXAMPLES.map((example) => `examples/${example}/main.ts`),
    // A manifest links a module's whole folder.
    ...readdirSync(join(PACKAGE_ROOT, "modules"), { recursive: true })
      .filter((path) => basename(path) === "index.ts" && !path.includes("testing"))
      .map((path) => join("modules", path)),
  ].map((path) => join(PACKAGE_ROOT, path));
  const compiled = compile({ entries, root: PACKAGE_ROOT, host: "simulator", config: {} });
  const all = new Map(compiled.modules.map((module) => [module.name, withStandIns(module)]));
  const names = [...reachable(all, [...all.keys()].slice(0, entries.length))];

  const folder = join(temporaryFolder(), "footprint");
  mkdirSync(folder);
  writeModules(
    folder,
    names.map((name) => all.get(name)),
  );
  const sources = [
    join(PACKAGE_ROOT, DEVICE, "footprint"),
    join(PACKAGE_ROOT, "tests/bench/preloaded/preloaded"),
    ...["calls", "heap", "options", "ports", "timers", "simulator"].map((name) =>
      join(PACKAGE_ROOT, "hosts/simulator/native", name),
    ),
    ...nativeFiles(/\.c$/).map((path) => path.replace(/\.c$/, "")),
  ];
  const preload = writePreloader(
    folder,
    names.filter((name) => !name.startsWith("app/examples/")),
  );
  const modules = Object.fromEntries([...names, preload].map((name) => [name, `./${name}`]));
  writeManifest(folder, { creation: CREATION, modules: { "*": sources, ...modules }, preload });
  const { bin, tmp } = await mcconfig(folder, "x-cli-lin");
  return { engine: join(bin, "footprint"), tmp, modules: all, tokens: new Database(compiled.tokens) };
}
