import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { BtsnoopReader } from "../../modules/bluetooth/hci/btsnoop.js";
import { PACKAGE_ROOT } from "../../tools/package.js";

describe("npm start", function () {
  this.timeout(300_000);

  it("runs the sensor, has a central read it, and saves the trace and the captures", () => {
    const out = join(PACKAGE_ROOT, "build/tour");
    rmSync(out, { recursive: true, force: true });
    const { status, stdout, stderr } = spawnSync(process.execPath, ["scripts/start.mjs"], {
      cwd: PACKAGE_ROOT,
      encoding: "utf8",
    });
    assert.equal(status, 0, stderr);
    assert.match(stdout, /INF SENSOR Temperature 21\.\d\d C/);
    assert.match(stderr, /Device Name: "Redroot Sensor"[^]*Temperature: 2\d\.\d\d C, subscribed/);
    assert.match(stderr, /5c3a0001-\S+: refused: insufficient authentication/);
    assert.match(stderr, /Notified: Temperature is 2\d\.\d\d C/);
    const [logs, wire, text] = /(\d+) logs took (\d+) bytes .* (\d+)\./.exec(stdout).slice(1).map(Number);
    assert.equal(logs, stdout.match(/^ *\d+\.\d{6} [A-Z]{3} /gm).length);
    assert.ok(wire > 0 && wire < text);
    assert.match(readFileSync(join(out, "trace.json"), "utf8"), /"name": ?"sample"/);
    assert.ok(new BtsnoopReader().push(readFileSync(join(out, "hci.btsnoop"))).length > 50);
    assert.match(stdout, /open build\/tour\/tour\.html in a browser\.\n$/);
    assert.match(readFileSync(join(out, "tour.html"), "utf8"), /"hci\.btsnoop":"H4sI/);
  });
});
