// The Xtensa machine itself, and the counts that the benchmark takes on it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { xsSources } from "../../tools/simulator/xs-sources.js";
import { ENGINES } from "../bench/counts/engines.js";
import { ROWS } from "../bench/counts/rows.js";
import { countRow } from "../bench/counts/run.js";
import { needSdk } from "../moddable/sdk.js";
import { folderWith } from "../support/command.js";
import { COUNTING, compileForXtensa, instructionsIn, linkForXtensa } from "../xtensa/build.js";
import { PACKAGES, whyNoXtensa } from "../xtensa/packages.js";

/** Runs this as the body of C's `main`. */
async function runMain(body, args = []) {
  const source = `#include <stdio.h>\n#include "machine.h"\nint main(int count, char** values) {\n${body}\n}\n`;
  const xs = await xsSources();
  const files = [join(folderWith({ "main.c": source }), "main.c")];
  const objects = await compileForXtensa({ xs, files, flags: ["-O2"] });
  const program = await linkForXtensa({ xs, objects, qemuOptions: COUNTING });
  return spawnSync(program, args, { encoding: "utf8", timeout: 60_000 });
}

describe("the Xtensa machine", () => {
  it("has its packages installed by .ci/run", () => {
    const [, listed] = /^packages=\(([^]*?)^\)/m.exec(readFileSync(join(PACKAGE_ROOT, ".ci/run"), "utf8"));
    for (const name of Object.keys(PACKAGES)) assert.ok(listed.split(/\s+/).includes(name), name);
  });

  describe("under QEMU", () => {
    before(function () {
      const reason = whyNoXtensa();
      if (reason) this.skip(reason);
    });

    it("has 32-bit pointers, and passes on arguments, output and the exit status", async () => {
      const body = 'printf("%d %s|%s", (int)sizeof values, values[1], values[2]); return count;';
      const { status, stdout } = await runMain(body, ["a=b,c d", ",,"]);
      assert.deepEqual([status, stdout], [3, "4 a=b,c d|,,"]);
    });

    it("fails on an unaligned access, and says where", async () => {
      const { status, stderr } = await runMain("return *(volatile int*)(0x60000100 + count);");
      assert.equal(status, 3);
      assert.match(stderr, /unaligned access.* at pc 0x600\w+, address 0x60000101/);
    });

    it("counts instructions exactly", async () => {
      // Each turn is two instructions, and the first line has what is around the loop.
      const body = `static const volatile int turns[] = {1, 2, 3, 1000, 1234567};
        for (volatile int at = 0; at < 5; at++) {
          int left = turns[at];
          uint32_t start = machine_ticks();
          __asm__ volatile("1: addi %0, %0, -1; bnez %0, 1b" : "+r"(left));
          printf("%u\\n", (unsigned)(machine_ticks() - start));
        }`;
      const counts = (await runMain(body)).stdout.trim().split("\n").map(Number).map(instructionsIn);
      assert.deepEqual(
        counts.map((count) => count - counts[0]),
        [0, 2, 4, 1998, 2469132],
      );
    });

    for (const [engine, { title, build }] of Object.entries(ENGINES))
      describe(`the benchmark, on the ${title}`, () => {
        let built;

        before(async function () {
          if (engine === "sdk") needSdk(this);
          built = await build(ROWS.lone.program);
        });

        it("gives the same counts again, whatever ran before the loop", async () => {
          const later = { ...built, args: [`unused=${"x".repeat(101)}`, ...built.args] };
          for (const row of ["lone", "text"])
            assert.deepEqual(await countRow(later, row), await countRow(built, row));
        });

        it("fails a row whose logs do not reach the wire", async () => {
          // The first argument of a name is the one that is read.
          const silent = { ...built, args: ["row=log-off", ...built.args] };
          await assert.rejects(countRow(silent, "lone"), /lone sent 0 records in 576 steps/);
        });

        it("finds an empty loop's instructions in the interpreter", async () => {
          const [[name, share]] = (await countRow(built, "loop", { profile: true })).shares;
          assert.equal(name, "fxRunID");
          assert.ok(share > 0.95, `${share}`);
        });
      });
  });
});
