import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, readFileSync, readdirSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { folderWith, redroot } from "../support/command.js";
import { loadManifest } from "./manifests.js";

const npmRun = (script, cwd) => spawnSync("npm", ["run", "--silent", script], { cwd, encoding: "utf8" });

describe("redroot init", () => {
  let app;
  before(() => {
    app = join(folderWith(), "new", "My.App");
    const { status, stdout, stderr } = redroot(["init", app]);
    assert.deepEqual([status, stdout], [0, ""], stderr);
  });

  it("makes an app that runs with nothing installed", () => {
    const { status, stdout, stderr } = npmRun("start", app);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /INF BATTERY Battery is at 3700 mV \(battery\.ts:\d+\)[^]*Stopping: UNAVAILABLE/);
  });

  it("depends on this copy by path, and includes its manifest", () => {
    const { name, dependencies } = JSON.parse(readFileSync(join(app, "package.json"), "utf8"));
    assert.equal(name, "my-app");
    assert.equal(resolve(app, /^file:(.*)/.exec(dependencies.redroot)[1]), PACKAGE_ROOT);
    const { manifests, modules } = loadManifest(join(app, "manifest.json"));
    assert.equal(realpathSync(manifests[1]), join(PACKAGE_ROOT, "manifest.json"));
    assert.ok(modules.has("main") && modules.has("battery") && !modules.has("battery.test"));
  });

  it("gives it tests that one command runs on XS, and that can fail", () => {
    assert.match(npmRun("test", app).stdout, /^1 passed, 0 failed/m);
    appendFileSync(
      join(app, "battery.test.ts"),
      'it("is wrong", () => { assert.equal(checkBattery(0), Status.OK); });',
    );
    const { status, stdout } = npmRun("test", app);
    assert.equal(status, 1);
    assert.match(stdout, /battery\.test\.ts:11[^]*1 passed, 1 failed/);
  });

  it("gives tsc the types of Redroot and of Moddable's modules", () => {
    appendFileSync(
      join(app, "main.ts"),
      'import Digital from "embedded:io/digital";\ntrace(`${Digital.Input}`);\nlog.info("%d", "text");\n',
    );
    const errors = npmRun("check", app).stdout.match(/^\S+: error/gm);
    assert.deepEqual(errors, ["main.ts(22,16): error"]);
  });

  it("changes nothing in a folder that has an app", () => {
    const folder = folderWith({ "main.ts": "mine" });
    const { status, stderr } = redroot(["init", folder]);
    assert.equal(status, 1);
    assert.match(stderr, /already has main\.ts; nothing was changed/);
    assert.deepEqual(readdirSync(folder), ["main.ts"]);
    assert.match(redroot(["init", join(folder, "main.ts")]).stderr, /main\.ts is not a folder/);
  });

  it("keeps a project's own package.json, and says what it lacks", () => {
    const folder = folderWith({ "package.json": "{}" });
    const { status, stderr } = redroot(["init", "."], { cwd: folder });
    assert.equal(status, 0);
    assert.match(stderr, /Kept your package\.json[^]*npm install file:/);
    assert.equal(readFileSync(join(folder, "package.json"), "utf8"), "{}");
  });
});
