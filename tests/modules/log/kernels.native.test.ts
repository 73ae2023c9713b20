import { SeededRandom, allocatedBy, assert, heapInUse } from "redroot/testing";
import { microseconds } from "../../../modules/clock/kernels.js";
import * as twin from "../../../modules/log/kernels.js";
import {
  DEFAULT_LEVEL,
  FIRST_RECORD,
  LIMIT,
  MESSAGE,
  MODULE_COUNT,
  TIME,
  WRITE,
} from "../../../modules/log/layout.js";
import * as native from "../../../modules/log/native/kernels.js";
import { LogRing } from "../../../modules/log/ring.js";
import { hostileValues, outcome, survivesHostileArguments } from "../bytes/hostile.js";
import { randomValue } from "../tokenizer/values.js";

const ALARM = { set() {}, cancel() {}, close() {} };

function ringOf(now = () => 5) {
  return new LogRing({ backend: { onRecords() {} }, clock: { now, alarm: () => ALARM }, capacity: 300 });
}

describe("the log kernels", () => {
  it("leave a ring exactly as their twins do, through overflows, levels and collections", function () {
    assert.notEqual(native.write, twin.write);
    const random = new SeededRandom(1);
    let round = 0;
    const now = () => (round % 97 || heapInUse(this), round * 1e7);
    // The twins' fast path is held to their plain one too.
    const plain = {
      ...twin,
      write(metadata, token, types, ...args) {
        twin.writeAny.call(this, metadata, token, 0, 0, types, ...args);
      },
    };
    const subjects = [plain, twin, native].map((kernels) => ({ kernels, ring: ringOf(now) }));
    for (; round < 3000; round++) {
      const isShort = random.below(2);
      const args = Array.from({ length: random.below(isShort ? 4 : 15) }, () => randomValue(this, random));
      const types = (random.below(2) ? 0 : random.below(4 ** args.length) << 4) | args.length;
      const metadata = (random.below(3) << 31) | random.below(2 ** 17);
      const [token, numbers, action, level] = [
        random.below(2 ** 32) | 0,
        random.below(4),
        random.below(12),
        random.below(5),
      ];
      const [expected, ...others] = subjects.map(({ kernels, ring }) => {
        if (isShort) kernels.write.call(ring, metadata, token, types, ...args);
        else kernels.writeAny.call(ring, metadata, token, 9, numbers, types, ...args);
        if (action === 0) ring.state[DEFAULT_LEVEL] = level;
        else if (action === 1) ring.setModuleLevel(metadata >>> 16, level || undefined);
        else if (action < 8 && ring.peek()) ring.pop();
        return ring.bytes.slice(0, ring.state[WRITE]);
      });
      assert.deepEqual(others, [expected, expected], `round ${round}`);
    }
  });

  it("write integers on the native fast path as the twin does, but for the time", () => {
    const random = new SeededRandom(2);
    for (let round = 0; round < 500; round++) {
      const args = Array.from({ length: random.below(4) }, () => random.below(2 ** 32) >> random.below(32));
      if (!random.below(4)) args[random.below(3)] = random.pick([0.5, true, "1"]);
      const types = random.below(8) ? args.length : random.below(6);
      const [expected, actual] = [twin, native].map(({ write }) => {
        const ring = ringOf(microseconds);
        ring.makeRoom();
        write.call(ring, 2, -7, types, ...args);
        return ring.bytes.fill(0, FIRST_RECORD + TIME, FIRST_RECORD + MESSAGE).slice(0, ring.state[WRITE]);
      });
      assert.deepEqual(actual, expected, `round ${round}`);
    }
  });

  it("refuse hostile arguments", () => {
    survivesHostileArguments(native.write.bind(ringOf()), () => [2, 7, 0x343, 1, 2, "text"]);
    survivesHostileArguments(native.writeAny.bind(ringOf()), () => [2, 7, 8, 1, 0x343, 1, 2, "text"]);
    assert.throws(() => native.printLine({}), /TypeError/);
  });

  it("refuse anything but a ring", () => {
    const misaligned = { bytes: new Uint8Array(600).subarray(1) };
    for (const ring of [...hostileValues(), ...hostileValues().map((bytes) => ({ bytes })), misaligned])
      assert.equal(
        outcome(() => native.write.call(ring, 2, 7, 0)),
        "TypeError",
      );
  });

  it("stay inside a ring whose state is damaged", () => {
    for (const write of [-1, 0, 500, 2 ** 31 - 2]) {
      const ring = ringOf(microseconds);
      Object.assign(ring.state, { [WRITE]: write, [LIMIT]: 2 ** 31 - 1, [MODULE_COUNT]: -1 });
      assert.throws(() => native.write.call(ring, 2, 7, 0), /damaged/);
    }
  });
});

describe("the portable log kernels", () => {
  it("allocate nothing for numeric arguments", function () {
    const ring = ringOf();
    function log() {
      twin.write.call(ring, 2, 7, 2, 3700, -1);
      twin.write.call(ring, 2, 7, 0x62, 0.5, 2 ** 40);
    }
    log();
    assert.deepEqual(allocatedBy(this, log), { slots: 0, chunkBytes: 0 });
  });
});
