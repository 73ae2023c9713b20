import { assert } from "redroot/testing";
import { MAX_WIDTH, sprintf } from "../../../modules/tokenizer/printf.js";

function prints(cases) {
  for (const [format, args, text] of cases) assert.equal(sprintf(format, args), text, format);
}

describe("sprintf", () => {
  it("prints integers in the C type that the specifier names", () => {
    prints([
      ["%d %u %x %o", [-1, -1, -1, 8], "-1 4294967295 ffffffff 10"],
      ["%hhd %hu %ld", [200, 65537, 2 ** 32 + 5], "-56 1 5"],
      [
        "%lld %llu %llX",
        [-(2n ** 63n), -1n, 2 ** 40],
        "-9223372036854775808 18446744073709551615 10000000000",
      ],
      ["%d %lld %d %lld", [2n ** 64n + 7n, -3.9, NaN, Infinity], "7 -3 0 0"],
      ["%d %d %lld %.1f", [true, false, true, 3n], "1 0 1 3.0"],
    ]);
  });

  it("applies flags, width and precision", () => {
    prints([
      ["[%+05d] [% d] [%-4d] [%06.3d] [%.0d]", [7, 7, 7, -7, 0], "[+0007] [ 7] [7   ] [  -007] []"],
      ["%#x %#x %#o %#.0o %#06X %+u", [0, 255, 8, 0, 10, 1], "0 0xff 010 0 0X000A 1"],
      ["[%*d] [%*d] [%.*f]", [3, 1, -3, 1, -1, 0.5], "[  1] [1  ] [0.500000]"],
      ["%p [%6p]", [0xbeef, 0], "0xbeef [ (nil)]"],
    ]);
  });

  it("rounds the exact value of a float, and a tie to even", () => {
    prints([
      ["%.0f %.0f %.0f %.2f %.2f", [0.5, 1.5, 2.5, 0.125, 2.675], "0 2 2 0.12 2.67"],
      ["%.20f %.0f", [0.1, 1e23], "0.10000000000000000555 99999999999999991611392"],
      ["%e %.0e %.2E", [0, 25, 5e-324], "0.000000e+00 2e+01 4.94E-324"],
      ["%.15e", [999.9999999999999], "9.999999999999999e+02"],
      ["%g %g %g %g %#g", [100000, 999999.5, 0.0001, 0.00001, 1], "100000 1e+06 0.0001 1e-05 1.00000"],
      ["%a %.0a %A %a", [0.1, 1.5, 0, 5e-324], "0x1.999999999999ap-4 0x2p+0 0X0P+0 0x0.0000000000001p-1022"],
      ["%.1f %05f %+F", [-0, -Infinity, NaN], "-0.0  -inf +NAN"],
    ]);
  });

  it("measures strings in bytes", () => {
    prints([
      ["[%4s] [%-6s] [%.2s] [%.1s]", ["é", "😀", "éa", "é"], "[  é] [😀  ] [é] [\ufffd]"],
      ["%c%c%c [%3lc] %lc", [65, 0x142, 0xe9, 0x3a9, -1], "ABé [ Ω] \ufffd"],
      ["%s %s %s %s", [null, undefined, 0.1, [1, 2]], "null undefined 0.1 1,2"],
    ]);
  });

  it("prints what a tokenized message would, for a value that cannot be converted", () => {
    prints([["%d %f %s %d", [Symbol(), Symbol(), Object.create(null), 3], "0 nan ? 3"]]);
  });

  it("leaves the specifier where it has nothing to print", () => {
    prints([
      ["%d %*d %s 100%% %n %", [1, 2], "1 %*d %s 100% %n %"],
      ["%*d %.2000f %.2000s", [MAX_WIDTH + 1, 1, 1, "a"], "%*d %.2000f a"],
    ]);
    assert.equal(sprintf("%*d", [MAX_WIDTH, 1]).length, MAX_WIDTH);
  });
});
