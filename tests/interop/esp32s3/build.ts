// An ESP32 build as far as it goes without Espressif's compiler: mcconfig's own makefile, asked only for the
// linked JavaScript and for Redroot's objects.
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync, symlinkSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { PYTHON, writeSdkconfigHeader } from "./sdkconfig.js";

/** Debian's. It is for another Xtensa core, but has the ESP32-S3's sizes and alignments. */
const TOOLCHAIN = "xtensa-lx106-elf";
/** Moddable's flags turn the last one off. */
const STRICT = "-Wall -Werror -Wimplicit-function-declaration";

export function needEspTools(test) {
  for (const name of ["MODDABLE", "IDF_PATH", "TINYUSB_COMPONENTS"])
    if (!process.env[name]) test.skip(`${name} is not set; docs/esp32s3.md says what it names`);
  if (spawnSync(`${TOOLCHAIN}-gcc`, ["--version"]).status !== 0)
    test.skip("gcc-xtensa-lx106 is not installed");
  if (spawnSync(PYTHON, ["-c", "import kconfgen"]).status !== 0) test.skip(`${PYTHON} lacks esp-idf-kconfig`);
}

function run(program, args, cwd?) {
  const PATH = [join(process.env.MODDABLE, "build/bin/lin/release"), process.env.PATH].join(delimiter);
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...process.env, PATH },
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  const printed = stdout + stderr;
  if (status !== 0 || /warning/.test(printed))
    throw new Error(`${program} failed or warned:\n${printed.replace(/^# (?!.*warning).*\n/gm, "")}`);
  return stdout;
}

export class EspBuild {
  /** Runs mcconfig, without `-m`. */
  constructor(app, { target = "esp32s3", debug = false } = {}) {
    const out = temporaryFolder();
    run("mcconfig", [...(debug ? ["-d"] : []), "-p", `esp32/${target}`, "-t", "build", "-o", out], app);
    const inner = join("esp32", target, debug ? "debug" : "release", basename(app));
    this.app = app;
    this.bin = join(out, "bin", inner);
    this.tmp = join(out, "tmp", inner);
    this.makefile = readFileSync(join(this.tmp, "makefile"), "utf8");
    /** The IDF components that it links. */
    this.components = readFileSync(join(this.tmp, "xs_idf_deps.txt"), "utf8").match(/\w+/g);
    const rules = [...this.makefile.matchAll(/^\$\(TMP_DIR\)\/(\S+\.c\.o): (\S+)/gm)];
    this.objects = rules
      .filter((rule) => rule[2].startsWith(PACKAGE_ROOT))
      .map((rule) => join(this.tmp, rule[1]));

    const chip = /^ESP32_SUBCLASS = (\w+)/m.exec(this.makefile)?.[1] ?? "esp32";
    const project = join(this.tmp, `xsProj-${chip}`);
    this.header = join(project, "build/config/sdkconfig.h");
    writeSdkconfigHeader(join(project, "sdkconfig.mc"), chip, this.header);
    symlinkSync(process.env.TINYUSB_COMPONENTS, join(project, "managed_components"));
  }

  /** `-o` keeps make from remaking a file, which for sdkconfig.h would start the IDF's build. */
  #make(args) {
    run("make", ["-f", join(this.tmp, "makefile"), "IDF_VERSION=v6.0", "-o", this.header, ...args], this.app);
  }

  /** Compiles Redroot's C: all of it, or the files whose names match. */
  compileC(pattern = /./) {
    const objects = this.objects.filter((object) => pattern.test(basename(object)));
    if (!objects.length) throw new Error(`the build has no ${pattern}`);
    const settings = [`CC=${TOOLCHAIN}-gcc`, `C_FLAGS_SUBPLATFORM=${STRICT}`];
    this.#make(["-o", join(this.tmp, "mc.xs.c"), ...settings, ...objects]);
    return this;
  }

  /** Runs tsc, xsc and xsl, and gives the C that xsl writes. */
  linkJavaScript() {
    this.#make([join(this.tmp, "mc.xs.c")]);
    return readFileSync(join(this.tmp, "mc.xs.c"), "utf8");
  }

  /** The global symbols that the compiled objects define, and those that they still need. */
  symbols(pattern = /./) {
    const objects = readdirSync(this.tmp).filter((name) => name.endsWith(".c.o") && pattern.test(name));
    const list = (option) =>
      run(`${TOOLCHAIN}-nm`, ["--extern-only", "--just-symbols", option, ...objects], this.tmp).match(
        /^\w+$/gm,
      ) ?? [];
    const defined = new Set(list("--defined-only"));
    return { defined, needed: new Set(list("--undefined-only").filter((name) => !defined.has(name))) };
  }
}
