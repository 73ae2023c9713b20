import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith, redroot } from "../support/command.js";
import { loadManifest } from "./manifests.js";

const MAIN = `import { logger } from "redroot/log";
const log = logger("APP");
log.debug("Too quiet");
log.info("Answer %d", 42);
`;

function build(files, ...flags) {
  const cwd = folderWith(files);
  return { ...redroot(["build", "main.ts", "--out", "out", ...flags], { cwd }), cwd, out: join(cwd, "out") };
}

describe("redroot build", () => {
  it("writes code without its text, and a manifest with what the app imports", () => {
    const main = `${MAIN}export { CdcAcm } from "redroot/usb/classes/cdc-acm";\nexport * from "redroot/host/usb";`;
    const { status, stderr, out } = build({ "main.ts": main });
    assert.equal(status, 0, stderr);
    assert.doesNotMatch(readFileSync(join(out, "app/main.js"), "utf8"), /Answer/);
    assert.match(readFileSync(join(out, "tokens.csv"), "utf8"), /Answer %d/);
    const { modules } = loadManifest(join(out, "manifest.json"));
    for (const name of ["main", "app/main", "redroot/log", "redroot/usb/classes/cdc-acm", "redroot/host/usb"])
      assert.ok(modules.has(name), name);
    assert.ok(!modules.has("redroot/usb/classes/hid"));
  });

  it("builds a mod that needs no native code", () => {
    const { status, stderr, out } = build({ "main.ts": MAIN }, "--mod", "--log-level", "info");
    assert.equal(status, 0, stderr);
    const { modules, native } = loadManifest(join(out, "manifest.json"));
    assert.deepEqual([modules.has("mod"), native], [true, []]);
    writeFileSync(join(out, "package.json"), '{ "type": "module" }');
    const { stdout } = spawnSync(process.execPath, [modules.get("app/main")], { encoding: "utf8" });
    const decoded = redroot(["detokenize", "-d", join(out, "tokens.csv")], { input: stdout }).stdout;
    assert.match(decoded, /^.*Answer 42.*\n$/);
  });

  it("refuses a mod that imports the host", () => {
    const { status, stderr } = build({ "main.ts": 'export { clock } from "redroot/host";' }, "--mod");
    assert.equal(status, 1);
    assert.match(stderr, /a mod cannot import "redroot\/host"/);
  });

  for (const name of ["manifest.json", "tokens.csv", "app/main.js"])
    it(`does not overwrite the user's own ${name}`, () => {
      const { status, stderr, out } = build({ "main.ts": MAIN, [`out/${name}`]: "mine" });
      assert.equal(status, 1);
      assert.match(stderr, /was not made by redroot build/);
      assert.equal(readdirSync(out).length, 1);
      assert.equal(readFileSync(join(out, name), "utf8"), "mine");
    });
});
