import { SeededRandom, assert } from "redroot/testing";
import { Model } from "./model.js";

const STEPS = 25000;
const SETTLE_EVERY = 250;
/** What a run must have done often, or it would prove little. */
const ALWAYS =
  "resets disconnections damaged nested overlong cut stray kept consumed replaced received".split(" ");
const WITH_BUFFERS = "notify basic flow fragmented full".split(" ");

describe("ProxyHost in a model of a host, a controller and peers", () => {
  [
    { le: 2, brEdr: 2 },
    { le: 1, brEdr: 1 },
    { le: 3, brEdr: 0 },
    { le: 0, brEdr: 0 },
  ].forEach((reserve, seed) => {
    it(`keeps every rule for ${STEPS} steps with ${reserve.le} LE and ${reserve.brEdr} BR/EDR buffers`, function () {
      this.timeout(300000);
      const model = new Model(new SeededRandom(seed + 1), reserve);
      for (let step = 1; step <= STEPS; step++) {
        model.step();
        if (step % SETTLE_EVERY === 0) model.settle();
      }
      for (const name of reserve.le ? [...ALWAYS, ...WITH_BUFFERS] : ALWAYS)
        assert.ok(model.counts[name] >= 10, `only ${model.counts[name]} of ${name}`);
    });
  });
});
