// Turns the settings that mcconfig has merged into sdkconfig.h, with the IDF's own Kconfig files and tool.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { temporaryFolder } from "../../../tools/temporary.js";

/** The IDF's Python, which has the esp-idf-kconfig package. */
export const PYTHON = process.env.IDF_PYTHON_ENV_PATH
  ? join(process.env.IDF_PYTHON_ENV_PATH, "bin/python")
  : "python3";

const headers = new Map();

function generate(settings, chip) {
  const { IDF_PATH, TINYUSB_COMPONENTS } = process.env;
  const folder = temporaryFolder();
  const components = [join(IDF_PATH, "components"), TINYUSB_COMPONENTS].flatMap((parent) =>
    readdirSync(parent).map((name) => join(parent, name)),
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

export function writeSdkconfigHeader(settingsFile, chip, header) {
  // Moddable asks for newlib, but Debian's compiler comes with picolibc.
  const settings = readFileSync(settingsFile, "utf8").replace(
    "CONFIG_LIBC_NEWLIB=y",
    "CONFIG_LIBC_PICOLIBC=y",
  );
  if (!headers.has(settings)) headers.set(settings, generate(settings, chip));
  mkdirSync(dirname(header), { recursive: true });
  writeFileSync(header, headers.get(settings));
}
