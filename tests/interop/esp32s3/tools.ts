// What the ESP32-S3 checks share: an installed SDK and IDF, and small apps to build with them.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { SDK, needSdk } from "../../moddable/sdk.js";
import { folderWith } from "../../support/command.js";

export const TOOLCHAIN = "xtensa-esp32s3-elf";
export const example = (name) => join(PACKAGE_ROOT, "examples", name);
export const EXAMPLES = readdirSync(example("")).filter((name) =>
  existsSync(example(`${name}/manifest.json`)),
);

export function needIdf(test) {
  needSdk(test);
  if (!process.env.IDF_PATH) test.skip("IDF_PATH does not name an ESP-IDF");
  for (const program of ["idf.py", `${TOOLCHAIN}-gcc`])
    if (spawnSync(program, ["--version"]).status !== 0)
      test.skip(`${program} does not run: source the IDF's export.sh`);
}

/** Gives what the program printed, less make's progress. `path` goes before the PATH. */
export function run(program, args, { cwd = undefined, path = [], env = {} } = {}) {
  const PATH = [...path, join(SDK, "build/bin/lin/release"), process.env.PATH].join(delimiter);
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env, PATH },
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  const printed = `${stdout}${stderr}`.replace(/^(# (?!.*warning)|\[\d+\/\d+\] ).*\n/gm, "");
  if (status !== 0) throw new Error(`${program} failed:\n${printed}`);
  return printed;
}

/**
 * An app with these of Redroot's host manifests, and these `defines.redroot`. `more` goes into its manifest, and
 * `files` beside it.
 */
export function app(hosts, redroot = {}, more = {}, files = {}) {
  const include = [
    "$(MODDABLE)/examples/manifest_base.json",
    join(PACKAGE_ROOT, "manifest.json"),
    ...hosts.map((name) => (name.startsWith(".") ? name : join(PACKAGE_ROOT, `hosts/manifest_${name}.json`))),
  ];
  const manifest = { include, modules: { "*": "./main" }, ...more, defines: { redroot, ...more.defines } };
  return folderWith({
    "manifest.json": JSON.stringify(manifest),
    "main.js": 'import "redroot/host";',
    ...files,
  });
}

/** The makefile of an app, in a clean folder. Only the `build` target is used: the others end programs by name. */
export class Build {
  constructor(folder, { target = "esp32s3", debug = false, make = false, env = {} } = {}) {
    const out = temporaryFolder();
    const flags = [...(debug ? ["-d"] : []), ...(make ? ["-m"] : [])];
    this.folder = folder;
    this.printed = run("mcconfig", [...flags, "-p", `esp32/${target}`, "-t", "build", "-o", out], {
      cwd: folder,
      env,
    });
    const inner = join("esp32", target, debug ? "debug" : "release", basename(folder));
    this.bin = join(out, "bin", inner);
    this.tmp = join(out, "tmp", inner);
    this.makefile = readFileSync(join(this.tmp, "makefile"), "utf8");
    this.chip = /^ESP32_SUBCLASS = (\w+)/m.exec(this.makefile)?.[1] ?? "esp32";
    this.project = join(this.tmp, `xsProj-${this.chip}`);
    this.header = join(this.project, "build/config/sdkconfig.h");
  }

  /** mcconfig gives make this variable through the environment. */
  make(args, options = {}) {
    const env = { SDKCONFIG_FILE: join(this.project, "sdkconfig.mc"), ...options.env };
    return run("make", ["-f", join(this.tmp, "makefile"), ...args], { cwd: this.folder, ...options, env });
  }
}

/** The names of the symbols in an object or an image. */
export function symbols(file, ...options) {
  return new Set(run(`${TOOLCHAIN}-nm`, ["--format=just-symbols", ...options, file]).split("\n"));
}

/** The values in an sdkconfig.h, without their CONFIG_. */
export function settingsIn(header) {
  const lines = readFileSync(header, "utf8").matchAll(/^#define CONFIG_(\w+) (.*)/gm);
  return Object.fromEntries([...lines].map(([, name, value]) => [name, value]));
}
