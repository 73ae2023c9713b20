// Turns a build's merged settings into sdkconfig.h, with the IDF's own Kconfig files and tool but not its CMake.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { temporaryFolder } from "../../../tools/temporary.js";
import { settingsIn } from "./tools.js";

/** The IDF's Python, which has the esp-idf-kconfig package. */
const PYTHON = process.env.IDF_PYTHON_ENV_PATH
  ? join(process.env.IDF_PYTHON_ENV_PATH, "bin/python")
  : "python3";

const headers = new Map();

function generate(settings, chip) {
  const { IDF_PATH } = process.env;
  const folder = temporaryFolder();
  const components = readdirSync(join(IDF_PATH, "components")).map((name) =>
    join(IDF_PATH, "components", name),
  );
  function write(name, text) {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  }
  const sources = (name) =>
    write(
      name,
      components
        .map((path) => join(path, name))
        .filter(existsSync)
        .map((path) => `source "${path}"\n`)
        .join(""),
    );
  const env = {
    ...process.env,
    IDF_TARGET: chip,
    IDF_TOOLCHAIN: "gcc",
    IDF_VERSION: "6.0.0",
    IDF_INIT_VERSION: "6.0.0",
    IDF_MINIMAL_BUILD: "n",
    KCONFIG_REPORT_VERBOSITY: "quiet",
    COMPONENT_KCONFIGS_SOURCE_FILE: sources("Kconfig"),
    COMPONENT_KCONFIGS_PROJBUILD_SOURCE_FILE: sources("Kconfig.projbuild"),
  };
  const header = join(folder, "sdkconfig.h");
  const files = ["--kconfig", join(IDF_PATH, "Kconfig"), "--defaults", write("defaults", settings)];
  execFileSync(PYTHON, ["-m", "kconfgen", ...files, "--output", "header", header], { env, stdio: "pipe" });
  return readFileSync(header, "utf8");
}

/** Writes the build's sdkconfig.h from this file of its project, and gives the values in it. */
export function configure(build, name = "sdkconfig.redroot") {
  let file = join(build.project, name);
  // An app can replace the fragment that writes Redroot's.
  if (!build.makefile.includes("REDROOT_SDKCONFIG")) file = join(build.project, "sdkconfig.mc");
  build.make(["BUILD_DEPENDENCIES=true", file]);
  const settings = readFileSync(file, "utf8");
  if (!headers.has(settings)) headers.set(settings, generate(settings, build.chip));
  mkdirSync(dirname(build.header), { recursive: true });
  writeFileSync(build.header, headers.get(settings));
  return settingsIn(build.header);
}
