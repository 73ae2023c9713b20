// The simulator's engine, built for Xtensa: npm's XS, the simulator's host and the native kernels.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { VARIANTS, hostFiles, xsFiles } from "../../tools/simulator/engine.js";
import { xsSources } from "../../tools/simulator/xs-sources.js";
import { temporaryFolder } from "../../tools/temporary.js";
import { compileForXtensa, functionsIn, linkForXtensa } from "./build.js";

/** Where unaligned access traps, XS 13.3 reads only half of a 64-bit integer. The SDK's XS reads it all. */
function mendDataView(file) {
  if (basename(file) !== "xsDataView.c") return file;
  const fault = /(tx[SU]8 value;\s+#ifdef mxMisalignedSettersCrash\s+)value = c_read32\((.*)\);/g;
  const text = readFileSync(file, "utf8");
  assert.equal(text.match(fault)?.length, 2, `${file} is not the file that this mends`);
  const mended = join(temporaryFolder(), basename(file));
  writeFileSync(mended, text.replace(fault, "$1c_memcpy(&value, $2, sizeof value);"));
  return mended;
}

/** Writes the `dlsym` that `native(name)` calls, since nothing here links at run time. */
async function writeDlsym(objects) {
  const names = (await functionsIn(...objects))
    .filter(({ name, isGlobal }) => isGlobal && name.startsWith("redroot_"))
    .map(({ name }) => name);
  const file = join(temporaryFolder(), "dlsym.c");
  const lines = [
    "#include <string.h>",
    ...names.map((name) => `void ${name}(void);`),
    "void* dlsym(void* library, const char* name) {",
    ...names.map((name) => `  if (!strcmp(name, "${name}")) return ${name};`),
    "  return NULL;",
    "}\n",
  ];
  writeFileSync(file, lines.join("\n"));
  return file;
}

/** The path of a program that can stand where `buildEngine`'s does, but cannot be asked to stop by a signal. */
export async function buildXtensaEngine({ variant = "debug", extraFiles = [], qemuOptions = [] } = {}) {
  const xs = await xsSources();
  const flags = VARIANTS[variant].all;
  const engine = await compileForXtensa({ xs, flags, files: xsFiles(xs).map(mendDataView), isOurs: false });
  const ours = await compileForXtensa({ xs, flags, files: [...hostFiles(), ...extraFiles] });
  const dlsym = await compileForXtensa({ xs, flags, files: [await writeDlsym(ours)] });
  return linkForXtensa({ xs, objects: [...dlsym, ...engine, ...ours], qemuOptions });
}
