// Mods, which mcrun builds without native code, in hosts that mcconfig builds, in Moddable's mcsim.
import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { linesInMcsim, logsInMcsim, mcconfig, needSdk } from "../moddable/sdk.js";
import { buildFrom, compileWithStockTsc } from "../moddable/stock-tsc.js";
import { folderWith, redroot } from "../support/command.js";

const MOD = `import { logger } from "redroot/log";
import { Status, statusName, update } from "redroot/status";
import { getTokenizedTracer, tracer } from "redroot/trace";
const log = logger("MOD");
const trace = tracer("MOD");
let events = 0;
getTokenizedTracer().registerEventCallback(() => void events++);
getTokenizedTracer().enable();
trace.scope("Outer span", () => trace.instant("Inner event"));
log.info("v=%d and %.1f", 7, 2.5);
log.warn("Traced %d, %s", events, statusName(update(Status.OK, Status.NOT_FOUND)));
`;
const LOGS = ["MOD v=7 and 2.5", "MOD Traced 3, NOT_FOUND"];

/** A release build drops what `trace` is given, so this host prints it, as a debugger would. */
const STOCK_HOST = {
  "main.js": 'import Modules from "modules";\nglobalThis.trace = native("print");\nModules.importNow("mod");',
  "print.c":
    '#include "xs.h"\nvoid print(xsMachine* the) { fputs(xsToString(xsArg(0)), stdout); fflush(stdout); }',
};

function project(name, files, manifest) {
  const all = { ...files, "manifest.json": JSON.stringify(manifest) };
  return join(
    folderWith(Object.fromEntries(Object.entries(all).map(([file, text]) => [`${name}/${file}`, text]))),
    name,
  );
}

async function buildHost(name, files, ...include) {
  const folder = project(name, files, {
    include: ["$(MODDABLE)/examples/manifest_base.json", "$(MODULES)/base/modules/manifest.json", ...include],
    modules: { "*": Object.keys(files).map((file) => `./${file.replace(/\.\w+$/, "")}`) },
    defines: { XS_MODS: 1 },
    creation: { keys: { initial: 1024 } },
    strip: [],
  });
  return join((await mcconfig(folder, "sim")).bin, "mc.so");
}

async function mcrun(folder) {
  const { bin } = await mcconfig(folder, "sim", { tool: "mcrun" });
  return { archive: join(bin, "mc.xsa"), tokens: join(bin, "tokens.csv") };
}

const modWith = (name, manifest) =>
  project(
    name,
    { "mod.ts": MOD },
    {
      include: [
        "$(MODDABLE)/examples/manifest_mod.json",
        "$(MODDABLE)/examples/manifest_typings.json",
        manifest,
      ],
      modules: { "*": "./mod" },
    },
  );

describe("logs, traces and status in a mod", () => {
  let host, included;
  before(async function () {
    needSdk(this);
    host = await buildHost("stock-host", STOCK_HOST);
    included = await mcrun(modWith("included-mod", join(PACKAGE_ROOT, "manifest_mod.json")));
  });

  it("work with Redroot's manifest_mod.json, tokenized", async () => {
    assert.deepEqual(await logsInMcsim([host, included.archive], included.tokens, /Traced/), LOGS);
    const archive = readFileSync(included.archive);
    for (const text of ["Traced", "Outer span"]) assert.ok(!archive.includes(text), text);
  });

  it("work as redroot build --mod writes them", async () => {
    const cwd = folderWith({ "main.ts": MOD });
    const { status, stderr } = redroot(["build", "main.ts", "--mod", "--out", "built-mod"], { cwd });
    assert.equal(status, 0, stderr);
    const { archive } = await mcrun(join(cwd, "built-mod"));
    assert.deepEqual(await logsInMcsim([host, archive], join(cwd, "built-mod/tokens.csv"), /Traced/), LOGS);
  });

  it("work copied, without Redroot's compiler, as text", async () => {
    const mod = modWith("stock-mod", "./lib/manifest_mod.json");
    for (const name of ["manifest_mod.json", "status", "bytes", "clock", "tokenizer", "log", "trace"])
      cpSync(join(PACKAGE_ROOT, "modules", name), join(mod, "lib", name), { recursive: true });
    const options = { tool: "mcrun" };
    const { bin } = await buildFrom(await compileWithStockTsc(mod, "sim", options), mod, "sim", options);
    const archive = join(bin, "mc.xsa");
    const lines = await linesInMcsim([host, archive], (line) => line.includes("Traced"));
    assert.deepEqual(lines, ["INF MOD: v=7 and 2.5", "WRN MOD: Traced 3, NOT_FOUND"]);
  });

  it("use the host's own log, where the host has Redroot", async () => {
    const files = { "main.js": 'import Modules from "modules";\nModules.importNow("mod");' };
    const ours = await buildHost("redroot-host", files, join(PACKAGE_ROOT, "manifest.json"));
    assert.deepEqual(await logsInMcsim([ours, included.archive], included.tokens, /Traced/), LOGS);
  });
});
