import { SeededRandom, assert } from "redroot/testing";
import { NULL_POINTERS, TEMPLATE } from "../../../modules/tokenizer/arguments.js";
import * as twin from "../../../modules/tokenizer/kernels.js";
import * as native from "../../../modules/tokenizer/native/kernels.js";
import { outcome, survivesHostileArguments } from "../bytes/hostile.js";
import { randomValue } from "./values.js";

describe("encodeMessage", () => {
  it("matches its twin for any types, values and room", function () {
    assert.notEqual(native.encodeMessage, twin.encodeMessage);
    const random = new SeededRandom(1);
    for (let round = 0; round < 3000; round++) {
      const args = Array.from({ length: random.below(random.pick([4, 16])) }, () =>
        randomValue(this, random),
      );
      const types = (random.below(2 ** 28) << 4) | (random.below(8) ? args.length : random.below(16));
      const size = random.pick([3, 9, 20, 140, 600]);
      const [start, end] = [random.below(3), size - random.below(4) + 1];
      // Of a bad range and a template that throws, the two report different ones first.
      const flag = start <= end && end <= size ? random.pick([0, 0, TEMPLATE, NULL_POINTERS]) : 0;
      const head = [
        start,
        end,
        random.below(2 ** 32),
        -7,
        (random.below(3) ? 0 : random.below(16)) | flag,
        types,
      ];
      const [expected, actual] = [twin, native].map(({ encodeMessage }) => {
        const bytes = new Uint8Array(size);
        const result = outcome(() => encodeMessage(bytes, ...head, ...args));
        // A template's value that throws leaves no message to compare.
        return [result, result !== "TypeError" && bytes];
      });
      assert.deepEqual(actual, expected, `round ${round}`);
    }
  });

  it("refuses hostile arguments", () => {
    survivesHostileArguments(native.encodeMessage, () => [
      new Uint8Array(16),
      1,
      15,
      7,
      8,
      1,
      0xe43,
      1,
      0.5,
      "text",
    ]);
  });

  it("writes nothing to a buffer that an argument detaches", () => {
    const bytes = new Uint8Array(64);
    const saboteur = { toString: () => (bytes.buffer.transfer(0), "text") };
    assert.throws(() => native.encodeMessage(bytes, 0, 64, 1, 0, 0, 0x31, saboteur), /RangeError/);
  });
});
