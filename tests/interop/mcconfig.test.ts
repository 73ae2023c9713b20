// Apps as their authors build them: with plain mcconfig, for release, and run in Moddable's mcsim.
import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import {
  linesInMcsim,
  logsInMcsim,
  mcconfig,
  needSdk,
  readManifest,
  writeManifest,
} from "../moddable/sdk.js";
import { folderWith, redroot } from "../support/command.js";

const SENSOR = `import { logger } from "redroot/log";
import { tracer } from "redroot/trace";
const log = logger("SENSOR");
const trace = tracer("SENSOR");
export function sample(): void {
  trace.instant("Sample taken");
  log.debug("Calibrating");
  log.info("v=%d", 7);
}
`;
const REPORT = `import { logger } from "redroot/log";
import { sample } from "sensor";
import { Unit } from "./units.js";
sample();
logger("REPORT").info(\`Unit \${Unit[Unit.Volts]}\`);
`;
const units = (name) => `export enum Unit { ${name}, Volts }`;
const TEXTS = ["Hello from Redroot", "Battery is at", "Sample taken", "Calibrating", "v=%d"];

describe("an app that includes Redroot's manifest", () => {
  let app, bin;
  const write = (name, text) => writeFileSync(join(app, name), text);
  const edit = (name, from, to) => write(name, readFileSync(join(app, name), "utf8").replace(from, to));
  const rebuild = () => mcconfig(app, "sim", { again: true, mayWarn: true });
  const database = () => readFileSync(join(bin, "tokens.csv"), "utf8");
  const logs = () => logsInMcsim([join(bin, "mc.so")], join(bin, "tokens.csv"), /Stopping/);
  const setModules = (...names) =>
    writeManifest(app, { ...readManifest(app), modules: { "*": names.map((name) => `./${name}`) } });

  before(async function () {
    needSdk(this);
    app = join(folderWith(), "included");
    assert.equal(redroot(["init", app]).status, 0);
    write("sensor.ts", SENSOR);
    write("report.ts", REPORT);
    write("units.ts", units("Amps"));
    write("plain.js", 'import { logger } from "redroot/log";\nlogger("JS").warn("As text: %d", 5);');
    edit("main.ts", /^/, 'import "plain";\nimport "report";\n');
    setModules("main", "battery", "sensor", "report", "units", "plain");
    writeManifest(app, { ...readManifest(app), preload: ["battery", "sensor"] });
    const built = await mcconfig(app, "sim", { mayWarn: true });
    // The linker has nothing to warn of.
    assert.match(
      built.printed.match(/^.*warning.*$/gm).join("\n"),
      /^plain\.js: warning: mcconfig does not compile JavaScript.*$/,
    );
    bin = built.bin;
    assert.ok(built.printed.includes(`# tokens in ${join(bin, "tokens.csv")}`));
  });

  it("shows its logs in `redroot console` with no debugger, also from preloaded modules", async () => {
    const lines = await linesInMcsim([join(bin, "mc.so")], (_line, all) => all.length === 9);
    assert.equal(lines.filter((line) => /^\$[\w+/=]+$/.test(line)).length, 8);
    const input = `${lines.join("\n")}\n`;
    const { stdout } = redroot(["console", "-d", join(bin, "tokens.csv"), "-"], { input });
    assert.match(
      stdout,
      /JS: As text: 5[^]*SENSOR +v=7[^]*Unit Volts[^]*at 3300 mV[^]*Stopping: UNAVAILABLE/,
    );
  });

  it("has its text in tokens.csv, and none of it in the firmware", () => {
    const firmware = readFileSync(join(bin, "mc.so"));
    assert.ok(firmware.includes("As text"), "text that was not tokenized can be found");
    for (const text of TEXTS) assert.ok(database().includes(text) && !firmware.includes(text), text);
  });

  it("follows changes to a file, to one that it imports and to the settings", async () => {
    edit("battery.ts", "Battery is at", "Cell has");
    write("units.ts", units("Ohms"));
    write("redroot.config.mjs", 'export default { log: { modules: { SENSOR: "info" } } };');
    await rebuild();
    assert.match(database(), /Ohms/);
    assert.doesNotMatch(database(), /Battery is at|Amps|Calibrating/);
    assert.deepEqual((await logs()).slice(1, 5), [
      "SENSOR v=7",
      "REPORT Unit Volts",
      "APP Hello from Redroot",
      "BATTERY Cell has 3700 mV",
    ]);
  });

  it("links nothing again when nothing has changed", async () => {
    assert.doesNotMatch((await rebuild()).printed, /# (xsc|xsl|ld) /);
  });

  it("fails on a wrong call or a collision across files, with file, line and column", async () => {
    const tokenizing = (text) =>
      `import { tokenizeString } from "redroot/tokenizer";\ntokenizeString("${text}");`;
    write("sensor.ts", `${tokenizing("becgcf %d")}\nexport function sample(): void {}`);
    write("report.ts", tokenizing("jzkjjt %s"));
    await assert.rejects(rebuild(), /report\.ts:2:\d+: error: token collision: .*\(sensor\.ts:2:\d+\)/);
    write("report.ts", "export {};");
    edit("battery.ts", 'mV", millivolts', 'mV"');
    await assert.rejects(rebuild(), /battery\.ts:10:\d+: error: /);
    edit("battery.ts", 'mV"', 'mV", millivolts');
  });

  it("drops the tokens of a file that was removed, and no others", async () => {
    edit("main.ts", /^[^]*"report";/, "");
    setModules("main", "battery");
    rmSync(join(app, "sensor.ts"));
    await rebuild();
    assert.doesNotMatch(database(), /sensor\.ts|becgcf/);
    assert.match(database(), /Cell has[^]*Hello|Hello[^]*Cell has/);
  });
});

describe("the output of redroot build", () => {
  it("builds with mcconfig and runs, with either tokens.csv", async function () {
    needSdk(this);
    const out = join(folderWith(), "prebuilt");
    const { status, stderr } = redroot([
      "build",
      join(PACKAGE_ROOT, "examples/starter/main.ts"),
      "--out",
      out,
    ]);
    assert.equal(status, 0, stderr);
    const { bin } = await mcconfig(out, "sim");
    const logs = await logsInMcsim([join(bin, "mc.so")], join(out, "tokens.csv"), /Stopping/);
    assert.deepEqual([logs[0], logs[4]], ["APP Hello from Redroot", "APP Stopping: UNAVAILABLE"]);
    assert.ok(!readFileSync(join(bin, "mc.so")).includes("Hello from"));
    assert.equal(
      readFileSync(join(bin, "tokens.csv"), "utf8"),
      readFileSync(join(out, "tokens.csv"), "utf8"),
    );
  });
});

describe("under mcconfig, for mcsim, the example", () => {
  const examples = join(PACKAGE_ROOT, "examples");
  // The starter is the app above.
  for (const name of readdirSync(examples).filter(
    (it) => it !== "starter" && existsSync(join(examples, it, "main.ts")),
  ))
    it(`${name} builds${name === "hello" ? " and runs" : ""}`, async function () {
      needSdk(this);
      const { bin } = await mcconfig(join(examples, name), "sim");
      assert.ok(existsSync(join(bin, "mc.so")));
      if (name !== "hello") return;
      const logs = await logsInMcsim([join(bin, "mc.so")], join(bin, "tokens.csv"), /Took 30 samples/);
      assert.deepEqual(logs.slice(0, 2), ["HELLO Hello from Redroot on XS", "HELLO Battery 3250 mV, 23.5 C"]);
    });
});
