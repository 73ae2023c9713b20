// Compiles and links C for QEMU's Xtensa machine. A program is a script that runs as a desktop's would.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { compileAll } from "../../tools/simulator/c-compiler.js";
import { cached, contentsOf } from "../../tools/simulator/cache.js";
import { HOST, STRICT, filesIn, includesFor, xsFlags } from "../../tools/simulator/engine.js";
import { MACHINE, PICOLIBC, QEMU, buildHelpers, run, tool } from "./packages.js";

const INCLUDE = join(MACHINE, "include");
const CODE = ["-mlongcalls", "-mtext-section-literals", "-ffunction-sections", "-fdata-sections"];
/** The compiler does not find picolibc by itself. */
const LIBC = [`-I${INCLUDE}`, "-isystem", join(PICOLIBC, "include")];
/** It is built as for the chip, so that it reads `esp_timer_get_time`. */
const CLOCK = "redroot_clock.c";

/** With these, QEMU's time passes only as instructions run, at 128 ns each, and CCOUNT ticks every 25 ns. */
export const COUNTING = ["-icount", "shift=7,sleep=off"];
/** It is exact, since a tick is a fifth of an instruction, up to 800 million, where the counter wraps. */
export const instructionsIn = (ticks) => Math.round((ticks * 25) / 128);

/** What C needs to include the headers of the XS in `xs`, on this machine. */
export const xtensaFlags = (xs) => [...xsFlags(xs, "xtensa_platform.h"), `-I${HOST}`, ...LIBC];

const objectsIn = (folder) => filesIn(folder, /\.o$/);
const machineHeaders = () =>
  readdirSync(INCLUDE, { recursive: true })
    .filter((name) => name.endsWith(".h"))
    .sort()
    .map((name) => join(INCLUDE, name));

/**
 * The objects of the C and assembly among `files`, from the cache if it has them. The rest of `files` are the
 * headers that they include, beyond XS's and the machine's.
 */
export async function compileForXtensa({ xs, files, flags, isOurs = true }) {
  const headers = [
    join(HOST, "platform.h"),
    ...machineHeaders(),
    ...["sources", "includes", "platforms"].flatMap((name) => filesIn(join(xs, name), /\.h$/)),
  ];
  const common = [...CODE, ...flags, ...(isOurs ? ["-Wall", ...STRICT] : ["-w"])];
  const version = await run(tool("gcc"), ["--version"]);
  const inputs = [version, ...common, ...xsFlags(""), ...contentsOf([...headers, ...files])];
  const folder = await cached("xtensa-objects", inputs, async (draft) => {
    const sources = files.filter((file) => /\.[cS]$/.test(file));
    if (!isOurs && sources.length > 1)
      console.error("Compiling XS for Xtensa, once. It takes half a minute...");
    const all = [...common, ...xtensaFlags(xs), ...(isOurs ? includesFor(files) : [])];
    const isClock = (file) => basename(file) === CLOCK;
    await compileAll(tool("gcc"), sources.filter(isClock), [...all, "-DESP32=1"], draft);
    await compileAll(
      tool("gcc"),
      sources.filter((file) => !isClock(file)),
      all,
      draft,
    );
  });
  return objectsIn(folder);
}

/** The functions in an object or a program, as `{ address, name, isGlobal }`, lowest first. */
export async function functionsIn(...files) {
  const listing = await run(tool("nm"), ["--numeric-sort", "--defined-only", ...files]);
  return [...listing.matchAll(/^(\w+) ([TtW]) (\S+)$/gm)].map(([, address, kind, name]) => ({
    address: parseInt(address, 16),
    name,
    isGlobal: kind !== "t",
  }));
}

/** QEMU cannot tell that its parent has gone, and it takes the arguments as one list, with commas doubled. */
const launcher = (options) => `#!/usr/bin/env bash
config=enable=on,arg=xs
for argument; do config+=",arg=\${argument//,/,,}"; done
exec setpriv --pdeathsig KILL ${QEMU} -M sim -cpu lx106 -m 128M -display none -serial none -monitor none \\
  ${options.join(" ")} -semihosting-config "$config" -kernel "$0.elf"
`;

/** Links `objects` with the machine, and gives the program's path. Its ELF file is that path and ".elf". */
export async function linkForXtensa({ xs, objects, qemuOptions = [] }) {
  const files = filesIn(MACHINE, /\.[cS]$/);
  const machine = await compileForXtensa({ xs, files, flags: ["-O2", "-fno-builtin"] });
  // picolibc's calls reach only 512 KiB, so all that it calls comes last, beside it.
  const linked = [...objects, ...machine, ...objectsIn(await buildHelpers())];
  const libgcc = (await run(tool("gcc"), ["-print-libgcc-file-name"])).trim();
  const libraries = ["--start-group", join(PICOLIBC, "lib/release/libc.a"), libgcc, "--end-group"];
  const script = join(MACHINE, "link.ld");
  // An object's path names its contents.
  const inputs = [...linked, ...libraries, readFileSync(script), launcher(qemuOptions)];
  const folder = await cached("xtensa-program", inputs, async (draft) => {
    await run(
      tool("ld"),
      ["-n", "--gc-sections", "-T", script, ...linked, ...libraries, "-o", "xs.elf"],
      draft,
    );
    writeFileSync(join(draft, "xs"), launcher(qemuOptions), { mode: 0o755 });
  });
  return join(folder, "xs");
}
