import { SeededRandom, assert } from "redroot/testing";
import * as twin from "../../../modules/console/kernels.js";
import { CURSOR_SIZE, RULE_SIZE, TIME_FORMAT } from "../../../modules/console/layout.js";
import * as native from "../../../modules/console/native/kernels.js";
import { KIND, MESSAGE, METADATA, SIZE, TIME } from "../../../modules/log/layout.js";
import { outcome, survivesHostileArguments } from "../bytes/hostile.js";
import { effects } from "../hdlc/effects.js";

describe("the log batch kernel", () => {
  const random = new SeededRandom(8);

  function record() {
    const bytes = random.bytes(MESSAGE + random.pick([0, 1, 8, 8, 8, 120, 192, 255]));
    const view = new DataView(bytes.buffer);
    bytes[SIZE] = bytes.length - MESSAGE;
    bytes[KIND] = random.pick([0, 0, 0, 1, 2, 9]);
    if (random.below(2)) view.setUint16(METADATA + 2, random.below(3), true);
    if (random.below(4)) view.setFloat64(TIME, random.pick([0, 999.5, 1e6, 1e6 + 5, 2 ** 53 - 1]), true);
    return [...bytes];
  }

  function makeArguments() {
    const records = Uint8Array.from([0, 0, ...Array.from({ length: 1 + random.below(6) }, record).flat()]);
    const cursor = random.bytes(CURSOR_SIZE);
    cursor[TIME_FORMAT] = random.pick([0, 1, 2, 2, 200]);
    const rules = random
      .bytes(random.below(3 * RULE_SIZE))
      .map((byte, at) => (at % RULE_SIZE === 5 ? 0 : byte % 3));
    return [
      new Uint8Array(random.pick([0, 60, 320, 512, 512])),
      random.below(24),
      cursor,
      rules,
      records,
      2,
      records.length,
    ];
  }

  it("agrees with its twin", () => {
    let batches = 0;
    for (let round = 0; round < 400; round++) {
      const args = makeArguments();
      if (!random.below(5)) args[random.pick([1, 5, 6])] += random.below(9) - 4;
      const result = effects(native.encodeLogBatch, args);
      assert.deepEqual(result, effects(twin.encodeLogBatch, args));
      if (result[0] > args[1]) batches++;
    }
    assert.ok(batches > 100);
  });

  it("stays inside a packet that the largest entry just fits", () => {
    const records = new Uint8Array(MESSAGE + 255).fill(0xff);
    new DataView(records.buffer).setFloat64(TIME, 2 ** 53 - 1, true);
    for (records[KIND] of [0, 1])
      for (let size = 280; size < 300; size++) {
        const args = [
          new Uint8Array(size),
          0,
          Uint8Array.of(255, 255, 255, 255, 0, 0, 0, 0, 1),
          new Uint8Array(0),
          records,
          0,
          records.length,
        ];
        assert.deepEqual(effects(native.encodeLogBatch, args), effects(twin.encodeLogBatch, args));
        assert.ok(native.encodeLogBatch(...args) <= size);
      }
  });

  it("survives hostile arguments, and arguments that share their memory", () => {
    survivesHostileArguments(native.encodeLogBatch, makeArguments);
    for (let round = 0; round < 200; round++) {
      const shared = makeArguments()[4];
      const end = outcome(() =>
        native.encodeLogBatch(shared, round % 9, shared, shared, shared, 2, shared.length),
      );
      assert.ok(end === "RangeError" || end <= shared.length);
    }
  });
});
