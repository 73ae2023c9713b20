// Runs the modules' tests as firmware: built by mcconfig, with Redroot preloaded.
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { buildModules } from "../../tools/compiler/build.js";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { temporaryFolder } from "../../tools/temporary.js";
import { TestReport } from "../../tools/testing/report.js";
import { LARGE_MACHINE, headless, mcconfig, runInMcsim, runUntil, writeManifest } from "./sdk.js";

const START = `import { configureLog, nullBackend } from "redroot/log";
import { printLine } from "redroot/modules/log/kernels";
import { TestRunner } from "redroot/modules/testing/runner";
configureLog({ backend: nullBackend });
export default new TestRunner(printLine);`;

function mainFor(names) {
  return `import runner from "start";\n${names.map((name) => `import "${name}";\n`).join("")}runner.run();`;
}

async function report(title, tally, run) {
  const results = new TestReport(title, tally);
  const errors = await run((line) => (results.readLine(line), results.isDone));
  results.finish(results.isDone ? undefined : errors || "it ended early");
}

export async function testWithMcconfig(options, tally) {
  const outDir = join(temporaryFolder(), "module-tests");
  mkdirSync(outDir);
  const { manifest, modules } = buildModules({ ...options, outDir });
  const tests = modules.slice(0, options.entries.length);
  const mains = {
    start: START,
    main: mainFor(tests.map(({ name }) => name)),
    ...Object.fromEntries(tests.map(({ name }, at) => [`test${at}`, mainFor([name])])),
  };
  for (const [name, code] of Object.entries(mains)) {
    writeFileSync(join(outDir, `${name}.js`), code);
    manifest.modules[name] = `./${name}`;
  }
  manifest.include.push(join(PACKAGE_ROOT, "modules/testing/manifest.json"));

  writeManifest(outDir, headless(manifest));
  const program = join((await mcconfig(outDir, "x-cli-lin")).bin, basename(outDir));
  for (const [at, { source }] of tests.entries())
    await report(`headless: ${relative(PACKAGE_ROOT, source)}`, tally, (onLine) =>
      runUntil(program, [`test${at}`, "240000"], onLine),
    );

  writeManifest(outDir, { ...manifest, creation: LARGE_MACHINE });
  const { bin } = await mcconfig(outDir, "sim");
  await report("mcsim: the same files", tally, (onLine) => runInMcsim([join(bin, "mc.so")], onLine));
}
