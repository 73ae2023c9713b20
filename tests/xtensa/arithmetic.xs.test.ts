// The arithmetic that the Xtensa machine supplies or mends. The desktop's engine, which runs this too, has
// the C library's, and so vouches for the expected values.
import { assert, fromHex } from "redroot/testing";

const same = (actual, expected) => assert.ok(Object.is(actual, expected), `${actual} is not ${expected}`);

describe("the engine's arithmetic", () => {
  it("rounds to whole numbers", () => {
    for (const [value, trunc, floor, ceil, round] of [
      [0.4, 0, 0, 1, 0],
      [-0.4, -0, -1, -0, -0],
      [-0, -0, -0, -0, -0],
      [2411265.6, 2411265, 2411265, 2411266, 2411266],
      [-2411265.4, -2411265, -2411266, -2411265, -2411265],
      [-4294967296.75, -4294967296, -4294967297, -4294967296, -4294967297],
      [2251799813685248.5, 2251799813685248, 2251799813685248, 2251799813685249, 2251799813685249],
      ...[2 ** 52 + 1, 2 ** 64 + 4096, -1.5e300, Infinity, NaN].map((whole) => Array(5).fill(whole)),
    ]) {
      same(Math.trunc(value), trunc);
      same(Math.floor(value), floor);
      same(Math.ceil(value), ceil);
      same(Math.round(value), round);
    }
  });

  it("multiplies and divides 64-bit integers", () => {
    assert.equal(`${0xfedcba98n * 0x89abcdefn}`, "9876159033835383784");
    assert.equal(`${0xfedcba9876543210n / 0x89abcdefn}`, "7951013840");
    assert.equal(`${0xfedcba9876543210n % 0x89abcdefn}`, "2102601440");
    assert.equal(new Date(-1234567890123).toISOString(), "1930-11-18T00:28:29.877Z");
  });

  it("reads and writes every width at an odd offset", () => {
    const view = new DataView(fromHex("00 0123456789abcdef").buffer);
    assert.equal(view.getUint16(1), 0x0123);
    assert.equal(view.getUint32(1), 0x01234567);
    assert.equal(view.getBigUint64(1).toString(16), "123456789abcdef");
    assert.equal(view.getBigInt64(1, true).toString(16), "-1032547698badcff");
    view.setFloat64(1, Math.PI);
    assert.equal(view.getFloat64(1), Math.PI);
  });
});
