// The Debian packages behind the Xtensa machine, and the libgcc helpers that are built from one of them.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { cc } from "../../tools/simulator/c-compiler.js";
import { cached, contentsOf } from "../../tools/simulator/cache.js";
import { inParallel } from "../../tools/simulator/parallel.js";

export const MACHINE = join(PACKAGE_ROOT, "tests/xtensa/machine");
export const PICOLIBC = "/usr/lib/xtensa-lx106-elf";
export const QEMU = "/usr/bin/qemu-system-xtensa";
export const tool = (name) => `/usr/bin/xtensa-lx106-elf-${name}`;
const GCC_SOURCE = "/usr/src/gcc-12/gcc-12.2.0-dfsg.tar.xz";

/** Each with a file that shows it is installed. */
export const PACKAGES = {
  "gcc-xtensa-lx106": tool("gcc"),
  "picolibc-xtensa-lx106-elf": join(PICOLIBC, "lib/release/libc.a"),
  "qemu-system-misc": QEMU,
  "gcc-12-source": GCC_SOURCE,
};

/** Why the machine cannot run here, or undefined if it can. Under REQUIRE_PEERS there is no excuse: it throws. */
export function whyNoXtensa() {
  const missing = Object.keys(PACKAGES).filter((name) => !existsSync(PACKAGES[name]));
  if (!missing.length) return undefined;
  const reason = `Debian 12's ${missing.join(", ")} must be installed`;
  if (process.env.REQUIRE_PEERS) throw new Error(reason);
  return reason;
}

/** What a program prints. The limit is for a machine that has lost its way, which QEMU would run for ever. */
export async function run(program, args, cwd?) {
  const options = { cwd, maxBuffer: Infinity, timeout: 600_000, killSignal: "SIGKILL" };
  const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
    throw new Error(`${program} ended with ${error.signal ?? error.code}:\n${error.stderr}`);
  });
  return stdout;
}

/** Debian's libgcc for this core leaves these to the ESP8266's ROM. */
const HELPERS =
  `divsi3 udivsi3 umodsi3 umulsidi3 addsubsf3 mulsf3 fixunssfsi floatsisf addsubdf3 muldf3 divdf3
  fixdfsi fixunsdfsi floatsidf truncdfsf2 extendsfdf2`.split(/\s+/);

/** The folder of their objects. */
export function buildHelpers() {
  const include = join(MACHINE, "include");
  const inputs = [GCC_SOURCE, ...HELPERS, ...contentsOf([join(include, "xtensa-config.h")])];
  return cached("xtensa-helpers", inputs, async (folder) => {
    console.error("Taking Xtensa's arithmetic helpers from GCC's source...");
    const files = ["lib1funcs.S", "ieee754-df.S", "ieee754-sf.S"];
    const members = files.map((name) => `gcc-12.2.0/libgcc/config/xtensa/${name}`);
    await run("tar", ["-xf", GCC_SOURCE, "--occurrence", "--strip-components=4", ...members], folder);
    await inParallel(HELPERS, (name) =>
      cc(tool("gcc"), [`-I${include}`, `-DL_${name}`, "-c", files[0], "-o", `${name}.o`], folder),
    );
  });
}
