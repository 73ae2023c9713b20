import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { sprintf } from "../../../modules/tokenizer/printf.js";
import { folderWith } from "../../support/command.js";

/** Prints each line of its input, which is a kind, a value and a format, with the C library's printf. */
const PROGRAM = String.raw`
#include <stdint.h>
#include <stdio.h>
#include <string.h>
int main(void) {
  char kind, format[64];
  unsigned long long bits;
  while (scanf(" %c %llx %63[^\n]", &kind, &bits, format) == 3) {
    double real;
    memcpy(&real, &bits, sizeof real);
    if (kind == 'f') printf(format, real);
    else if (kind == 'l') printf(format, bits);
    else if (kind == 'p') printf(format, (void *)(uintptr_t)(uint32_t)bits);
    else printf(format, (int)bits);
    putchar('\n');
  }
}`;

describe("sprintf against this machine's glibc", () => {
  it("agrees on random specifiers and values", function () {
    if (!process.report.getReport().header.glibcVersionRuntime) this.skip("the C library here is not glibc");
    const program = join(folderWith(), "printf");
    const built = spawnSync("cc", ["-w", "-x", "c", "-", "-o", program], {
      input: PROGRAM,
      encoding: "utf8",
    });
    if (built.error) this.skip("there is no C compiler");
    assert.equal(built.status, 0, built.stderr);

    const integers = fc.oneof(fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }), fc.bigInt({ min: 0n, max: 300n }));
    const reals = fc.oneof(
      fc.double(),
      fc.float(),
      fc.integer().map((n) => n / 64),
      fc.integer().map((n) => n / 1000),
    );
    const cases = fc.tuple(
      fc.stringMatching(/^[-+ #0]{0,3}([1-3]?[1-9])?(\.[1-5]?[0-9]?)?$/),
      fc.oneof(
        fc.tuple(fc.constant("i"), fc.stringMatching(/^(h|hh)?[diuoxX]$/), integers),
        fc.tuple(fc.constant("l"), fc.stringMatching(/^(ll|j)[diuoxX]$/), integers),
        fc.tuple(fc.constant("p"), fc.constant("p"), integers),
        { weight: 5, arbitrary: fc.tuple(fc.constant("f"), fc.constantFrom(..."fFeEgGaA"), reals) },
      ),
    );
    const samples = fc
      .sample(cases, { seed: 4, numRuns: 20_000 })
      .map(([modifiers, [kind, conversion, value]]) => {
        const bits = kind === "f" ? new BigUint64Array(Float64Array.of(value).buffer)[0] : value;
        const format = `[%${modifiers}${conversion}]`;
        return { format, value, line: `${kind} ${bits.toString(16)} ${format}\n` };
      });
    const input = samples.map(({ line }) => line).join("");
    const printed = spawnSync(program, { input, encoding: "utf8", maxBuffer: 2 ** 26 }).stdout.split("\n");
    samples.forEach(({ format, value }, at) =>
      assert.equal(sprintf(format, [value]), printed[at], `${format} of ${value}: ${printed[at]}`),
    );
  }).timeout(120_000);
});
