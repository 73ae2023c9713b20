import { SeededRandom, assert } from "redroot/testing";
import * as twin from "../../../modules/bytes/kernels.js";
import * as native from "../../../modules/bytes/native/kernels.js";
import { outcome, survivesHostileArguments } from "./hostile.js";

for (const name of ["copyBytes", "encodeBase64"])
  describe(name, () => {
    it("matches its twin, on views and on ranges in and out of bounds", () => {
      assert.notEqual(native[name], twin[name]);
      const random = new SeededRandom(1);
      for (let round = 0; round < 3000; round++) {
        const source = random.bytes(random.below(24)).subarray(random.below(3));
        const size = random.below(40);
        const [offset, start, end] = [random.below(12) - 1, random.below(8) - 1, random.below(24)];
        const [expected, actual] = [twin, native].map((kernels) => {
          const whole = new Uint8Array(size + 4);
          return [
            outcome(() => kernels[name](whole.subarray(2, size + 2), offset, source, start, end)),
            whole,
          ];
        });
        assert.deepEqual(actual, expected, `round ${round}`);
      }
    });

    it("refuses hostile arguments", () => {
      survivesHostileArguments(native[name], () => [new Uint8Array(16), 1, new Uint8Array(8), 2, 7]);
    });
  });
