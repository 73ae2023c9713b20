// The simulator, as a user with a current compiler builds it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { HOST, STRICT, buildEngine, xsFiles, xsFlags } from "../../tools/simulator/engine.js";
import { xsSources } from "../../tools/simulator/xs-sources.js";
import { complaints, needClang } from "../c/clang.js";
import { folderWith, redroot } from "../support/command.js";

describe("the simulator, with CC=clang", () => {
  const { CC } = process.env;

  before(function () {
    needClang(this);
    process.env.CC = "clang";
  });

  after(() => (CC === undefined ? delete process.env.CC : (process.env.CC = CC)));

  it("is clang's work, even if another compiler's is in the cache, and runs an app", async () => {
    assert.ok(readFileSync(await buildEngine()).includes("clang version"));
    const { status, stdout, stderr } = redroot(["sim", join(PACKAGE_ROOT, "examples/hello/main.ts")]);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /Battery 3870 mV, 23\.5 C[^]*Took 30 samples/);
  });

  it("refuses a call to an undeclared function, as newer compilers do", async () => {
    const file = join(folderWith({ "bad.c": "void run(void) { fxRemapIDs(0, 0, 0, 0); }\n" }), "bad.c");
    await assert.rejects(buildEngine({ extraFiles: [file] }), /error: .*'fxRemapIDs'/);
  });

  // XS is built with its warnings off, which hides these from an older compiler.
  it("declares, in its platform header, all that XS calls", async () => {
    const xs = await xsSources();
    for (const defines of [["-DmxDebug=1"], []]) {
      const flags = ["-Wno-everything", ...STRICT, ...defines, ...xsFlags(xs), `-I${HOST}`];
      assert.equal(await complaints(xsFiles(xs), flags), "");
    }
  });
});
