import { SeededRandom, assert, heapInUse, toHex } from "redroot/testing";
import * as twin from "../../../modules/trace/kernels.js";
import { LABEL_SIZE, MAX_DATA_SIZE, STATE_WORDS } from "../../../modules/trace/layout.js";
import * as native from "../../../modules/trace/native/kernels.js";
import { TraceRing } from "../../../modules/trace/ring.js";
import { hostileValues, outcome, survivesHostileArguments } from "../bytes/hostile.js";
import { effects } from "../hdlc/effects.js";
import { eventsOf, manualClock } from "./support.js";

describe("the trace kernels", () => {
  const random = new SeededRandom(7);
  const text = () =>
    Array.from({ length: random.below(16) }, () =>
      random.pick(["a", "b", "é", "€", "🔋", "c", "d", "\0"]),
    ).join("");
  const data = () =>
    random.pick([
      () => undefined,
      text,
      () => random.bytes(random.below(40)),
      () => random.pick(hostileValues()),
    ])();

  function ringOf(capacity, clock) {
    const ring = new TraceRing();
    ring.resize(capacity);
    if (clock) ring.setClock(clock);
    ring.state[MAX_DATA_SIZE] = 32;
    ring.state[LABEL_SIZE] = 20;
    return ring;
  }

  it("write the same data", () => {
    for (let round = 0; round < 1000; round++) {
      const [value, numbers] = [data(), [random.below(6) - 1, random.below(42) - 1, random.below(25) - 1]];
      const [a, b] = [native, twin].map(({ writeData }) =>
        effects((target) => writeData(target, ...numbers, value), [new Uint8Array(40)]),
      );
      assert.deepEqual(a, b);
    }
  });

  it("leave the same ring, and wake its watcher alike", () => {
    for (let round = 0; round < 40; round++) {
      const clock = manualClock({ bits: random.pick([1, 16, 32, 64]) });
      const capacity = random.pick([0, 5, 6, 30, 64, 256]);
      const rings = [ringOf(capacity, clock), ringOf(capacity, clock)];
      const wakes = [0, 0];
      for (let step = 0; step < 40; step++) {
        if (step % 8 === 0) rings.forEach((ring, at) => ring.watch({ onEvents: () => wakes[at]++ }, 20));
        clock.ticks = random.below(10)
          ? (clock.ticks || 0) + random.below(2 ** random.below(33))
          : random.pick([0, -1, 0.5, NaN]);
        const id = random.below(4) ? random.below(2 ** 32) : random.pick(hostileValues());
        const args = [random.below(2 ** 32) | 0, random.below(2 ** 28), id, data()].slice(
          0,
          2 + random.below(4),
        );
        native.recordEvent.apply(rings[0], args);
        twin.recordEvent.apply(rings[1], args);
        const [a, b] = rings.map((ring, at) => [[...ring.state], toHex(ring.snapshot()), wakes[at]]);
        assert.deepEqual(a, b);
      }
    }
  });

  it("read the platform's clock for themselves", () => {
    const ring = ringOf(64);
    const before = native.recordEvent.call(ring, 1, 1) ?? eventsOf(ring.snapshot())[0].time;
    const deadline = Date.now() + 3;
    while (Date.now() < deadline);
    native.recordEvent.call(ring, 2, 1);
    assert.ok(eventsOf(ring.snapshot())[1].time - before >= 1000);
  });

  it("survive a clock that collects, resizes the ring and detaches the data", function () {
    const bytes = Uint8Array.of(1, 2, 3);
    const now = () => {
      ring.resize(16);
      bytes.buffer.transfer();
      heapInUse(this);
      return 5;
    };
    const ring = ringOf(4096, { now, ticksPerSecond: 1 });
    native.recordEvent.call(ring, 9, 1, 0, bytes);
    assert.equal(toHex(ring.snapshot()), "080900000005010203");
  });

  it("survive hostile arguments and receivers, and a damaged ring", () => {
    survivesHostileArguments(native.writeData, () => [new Uint8Array(40), 2, 32, 20, "label"]);
    const record = (self, ...args) => native.recordEvent.apply(self, args);
    survivesHostileArguments(record, () => [ringOf(20), 1, 3, 7, "label"]);
    for (const bytes of hostileValues())
      assert.equal(
        outcome(() => record({ bytes }, 1, 1)),
        "TypeError",
      );
    let refused = 0;
    for (let round = 0; round < 500; round++) {
      const ring = ringOf(random.below(40), manualClock());
      ring.bytes.set(random.bytes(ring.capacity), ring.bytes.length - ring.capacity);
      for (let count = 0; count < 4; count++)
        ring.state[random.below(STATE_WORDS)] = random.below(random.pick([50, 2 ** 32]));
      refused +=
        outcome(() => [1, 2, 3, 4].forEach((token) => record(ring, token, 3, 7, "a long enough label"))) ===
        "RangeError";
    }
    assert.ok(refused > 50 && refused < 500);
  });
});
