import { SeededRandom, assert } from "redroot/testing";
import * as twin from "../../../modules/hdlc/kernels.js";
import * as native from "../../../modules/hdlc/native/kernels.js";
import { survivesHostileArguments } from "../bytes/hostile.js";
import { effects } from "./effects.js";

describe("the HDLC kernels", () => {
  const random = new SeededRandom(6);
  const awkward = (size) =>
    random.bytes(size).map((byte) => (byte & 1 ? 0x7d + (byte & 2) / 2 : random.below(256)));

  it("agree with their twins, on good ranges and bad", () => {
    let written = 0;
    for (let round = 0; round < 600; round++) {
      const payload = awkward(random.below(60));
      const range = [payload, random.below(6) - 1, payload.length + 1 - random.below(6)];
      const args = [new Uint8Array(random.below(200)), awkward(random.below(5)), ...range];
      assert.deepEqual(effects(native.crc32, range), effects(twin.crc32, range));
      assert.deepEqual(effects(native.writeFrame, args), effects(twin.writeFrame, args));
      if (effects(native.writeFrame, args) !== "RangeError") written++;
    }
    assert.ok(written > 100);
  });

  it("survive hostile arguments, and a target that is also the payload", () => {
    survivesHostileArguments(native.crc32, () => [awkward(20), 2, 18]);
    survivesHostileArguments(native.writeFrame, () => [new Uint8Array(50), awkward(2), awkward(20), 2, 18]);
    const shared = new Uint8Array(50).fill(0x7e);
    assert.ok(native.writeFrame(shared, shared.subarray(0, 2), shared, 0, 18) <= shared.length);
  });
});
