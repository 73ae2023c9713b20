// Runs each test file in the places that its name calls for; docs/contributing.md has the table.
import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { parseArgs } from "node:util";
import Mocha from "mocha";
import { compile } from "../tools/compiler/compile.js";
import { PACKAGE_ROOT } from "../tools/package.js";
import { writeModules } from "../tools/compiler/output.js";
import { temporaryFolder } from "../tools/temporary.js";
import { findTests } from "../tools/testing/files.js";
import { Tally } from "../tools/testing/report.js";
import { testInSimulator } from "../tools/testing/simulator.js";
import { UserError } from "../tools/user-error.js";
import { canLink } from "./c/link.js";
import { testWithMcconfig } from "./moddable/run.js";
import { buildXtensaEngine } from "./xtensa/engine.js";
import { whyNoXtensa } from "./xtensa/packages.js";

const { values: options, positionals: paths } = parseArgs({
  options: { xtensa: { type: "boolean" } },
  allowPositionals: true,
});
const files = findTests(paths.length ? paths : ["tests"])
  .map((file) => relative(PACKAGE_ROOT, file))
  .filter((file) => paths.length || !file.startsWith("tests/interop/"));
const native = files.filter((file) => file.endsWith(".native.test.ts"));
const simulatorOnly = files.filter((file) => file.endsWith(".xs.test.ts"));
const portable = files.filter((file) => /^tests\/modules\/.*(?<!\.(node|native|xs))\.test\.ts$/.test(file));
const nodeOnly = files.filter((file) => ![...native, ...simulatorOnly, ...portable].includes(file));

const settings = { root: PACKAGE_ROOT, config: {}, typeCheck: false, seconds: 300 };
const tally = new Tally();

async function onNode() {
  const folder = temporaryFolder();
  const quiet = join(PACKAGE_ROOT, "tests/support/quiet.ts");
  const { modules } = compile({
    ...settings,
    entries: [quiet, ...portable],
    host: "simulator",
    portable: true,
  });
  writeModules(folder, modules);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  const [setup, ...compiled] = modules
    .slice(0, 1 + portable.length)
    .map(({ name }) => join(folder, `${name}.js`));
  // A file that was compiled has a copy of the log to itself, so it cannot share a process with one that was not.
  for (const [group, require] of [
    [compiled, [setup]],
    [nodeOnly, [quiet]],
  ]) {
    if (!group.length) continue;
    const child = new Mocha({
      parallel: true,
      jobs: 2,
      timeout: 300_000,
      slow: 10_000,
      require: [join(PACKAGE_ROOT, "tests/support/skip-reasons.ts"), ...require],
    });
    child.files = group;
    const runner = await new Promise((resolve) => {
      const started = child.run(() => resolve(started));
    });
    tally.passed += runner.stats.passes;
    tally.failed += runner.stats.failures;
    tally.skipped += runner.stats.pending;
  }
}

function skip(what, why) {
  console.log(`skipped: ${what}, because ${why}`);
  tally.skipped++;
}

async function stage(title, entries, run) {
  if (!entries.length) return;
  console.log(`\n== ${title}`);
  await run(entries);
}

// The heap counters have no twin to compare with.
const twins = (file) => !file.includes("/modules/testing/");

async function onXs(where, more = {}) {
  await stage(`On XS, ${where}`, [...portable, ...simulatorOnly], (entries) =>
    testInSimulator({ ...settings, ...more, entries }, tally),
  );
  await stage("Native kernels against their twins", native, (entries) =>
    testInSimulator({ ...settings, ...more, entries, portable: twins }, tally),
  );
}

async function onXtensa() {
  if (nodeOnly.length === files.length) throw new UserError("none of those tests runs on XS");
  const reason = whyNoXtensa();
  if (reason) return skip("the tests on Xtensa", reason);
  // Under emulation, the longest random tests take minutes.
  await onXs("as Xtensa code", { engine: await buildXtensaEngine(), seconds: 1200 });
}

async function onDesktop() {
  await onXs("in the simulator");
  await stage("The same, under the sanitizers", native, (entries) =>
    canLink(["-fsanitize=address,undefined"]) || process.env.REQUIRE_PEERS
      ? testInSimulator({ ...settings, entries, portable: twins, engine: { variant: "sanitized" } }, tally)
      : skip("these tests", "the C compiler has no sanitizers"),
  );
  await stage("On Node", [...portable, ...nodeOnly], onNode);
  await stage("On XS, built by mcconfig", portable, (entries) =>
    process.env.MODDABLE
      ? testWithMcconfig({ ...settings, entries }, tally)
      : skip("the mcconfig builds", "MODDABLE does not name a Moddable SDK"),
  );
}

try {
  await (options.xtensa ? onXtensa() : onDesktop());
} catch (error) {
  console.error(error instanceof UserError ? error.message : error);
  tally.failed++;
}
console.log(`\n${tally}`);
process.exit(tally.failed || !(tally.passed + tally.skipped) ? 1 : 0);
