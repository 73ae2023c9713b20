// make starts tsc for each file, which takes seconds. These run it once, and put the results where make looks.
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { readMakeJob } from "../../tools/compiler/make-job.js";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { mcconfig } from "./sdk.js";

async function jobsOf(app, platform, options) {
  const { tmp } = await mcconfig(app, platform, { ...options, make: false });
  return readdirSync(tmp, { recursive: true })
    .filter((name) => name.endsWith("-tsconfig.json"))
    .map((name) => readMakeJob(join(tmp, name)));
}

/** Checks and compiles an app's files, all inside its folder, with mcconfig's options. Gives where they went. */
export async function compileWithStockTsc(app, platform, options) {
  const jobs = await jobsOf(app, platform, options);
  const compilerOptions = { rootDir: ".", outDir: "out", sourceMap: false };
  const files = jobs.map(({ source }) => source);
  writeFileSync(
    join(app, "tsconfig.json"),
    JSON.stringify({ extends: jobs[0].base, compilerOptions, files }),
  );
  const tsc = join(PACKAGE_ROOT, "node_modules/typescript/bin/tsc");
  const { status, stdout } = spawnSync(process.execPath, [tsc], { cwd: app, encoding: "utf8" });
  if (status !== 0) throw new Error(`stock tsc failed:\n${stdout}`);
  return join(app, "out");
}

/** `mcconfig`, for an app whose TypeScript files are among those that were `compiled`. */
export async function buildFrom(compiled, app, platform, options) {
  for (const { source, output } of await jobsOf(app, platform, options))
    cpSync(join(compiled, relative(app, source).replace(/ts$/, "js")), output);
  return mcconfig(app, platform, { ...options, again: true });
}
