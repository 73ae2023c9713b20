import assert from "node:assert/strict";
import fc from "fast-check";
import { Detokenizer } from "redroot/decode";
import { Status, sizeOf, statusOf } from "redroot/status";
import { hash, tokenizeToBuffer } from "redroot/tokenizer";
import { Database } from "redroot/tokens";

const text = fc.string({ unit: "grapheme", maxLength: 4 }).filter((it) => !it.includes("$"));
/** A conversion, a value, and what JavaScript says that it prints. */
const anyPart = fc.oneof(
  fc.integer().map((value) => ["%d", value, `${value}`]),
  fc.nat({ max: 2 ** 32 - 1 }).map((value) => ["%x", value, value.toString(16)]),
  fc.maxSafeInteger().map((value) => ["%lld", value, `${value}`]),
  fc.bigInt(0n, 2n ** 64n - 1n).map((value) => ["%llu", value, `${value}`]),
  fc.integer({ min: -1e6, max: 1e6 }).map((value) => ["%.3f", value / 8, (value / 8).toFixed(3)]),
  text.map((value) => ["%s", value, value]),
);

function roundTrip(parts, room) {
  const format = `<${parts.map(([conversion]) => conversion).join("|")}>`;
  const buffer = new Uint8Array(room);
  const result = tokenizeToBuffer(buffer, format, ...parts.map(([, value]) => value));
  const database = new Database([{ token: hash(format), domain: "", text: format, removed: undefined }]);
  return [statusOf(result), new Detokenizer(database).decode(buffer.subarray(0, sizeOf(result)))];
}

describe("a tokenized message", () => {
  const anyParts = fc.array(anyPart, { maxLength: 14 });

  it("decodes to its arguments", () => {
    const property = fc.property(anyParts, (parts) => {
      const expected = `<${parts.map(([, , printed]) => printed).join("|")}>`;
      assert.deepEqual(roundTrip(parts, 2048), [Status.OK, expected]);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("still decodes from a buffer that is too small, and is whole exactly when it says so", () => {
    const property = fc.property(anyParts, fc.integer({ min: 4, max: 40 }), (parts, room) => {
      const [status, decoded] = roundTrip(parts, room);
      assert.notEqual(decoded, undefined);
      assert.equal(status === Status.OK, decoded === roundTrip(parts, 2048)[1]);
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
  });
});
