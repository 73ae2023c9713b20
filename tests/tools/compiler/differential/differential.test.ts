// The compiler never changes what a program does. docs/compiler.md says how to run more of this.
import assert from "node:assert/strict";
import { problemsOf } from "../support.js";
import { FIRST_LINE, OPERANDS, TRY_USES, USES, fill, generate, moduleOf } from "./programs.js";
import { DEVICE, runBothWays } from "./run.js";

const FIRST_SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const BATCHES = Number(process.env.DIFFERENTIAL_BATCHES ?? 1);
const ROUNDS = 4;

describe("compiled code, against the same source uncompiled", () => {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + BATCHES; seed++)
    it(`has the same effects in the same order, and decodes to the same text (seed ${seed})`, async () => {
      const programs = generate(seed, ROUNDS);
      const { compiled, reference } = await runBothWays(programs);
      assert.equal(reference.length, programs.length);
      const kinds = new Set(reference.flat().map((line) => JSON.parse(line)[0]));
      assert.deepEqual([...kinds].sort(), ["caught", "event", "log", "message", "step", "value"]);

      const differing = [...programs.keys()].filter((at) => `${compiled[at]}` !== `${reference[at]}`);
      const [shortest] = differing.sort((a, b) => programs[a].length - programs[b].length);
      if (differing.length)
        assert.deepEqual(
          compiled[shortest],
          reference[shortest],
          `${differing.length} of ${programs.length} programs differ. The shortest:\n${programs[shortest]}`,
        );
    });

  it("is refused, where a TRY could not return early", () => {
    const places = [...USES.slice(TRY_USES), ...OPERANDS.map((operand) => `see(${operand});`)];
    const programs = places.map(
      (place) => `(): Status => { ${fill(place, "TRY(Status.OK)")} return Status.OK; }`,
    );
    const problems = problemsOf({ "main.ts": moduleOf(programs, DEVICE) }, {}, { typeCheck: false });
    assert.deepEqual(
      problems.map((problem) => /^(\d+):\d+ TRY must be a whole statement/.exec(problem)?.[1]),
      programs.map((_, at) => `${FIRST_LINE + at}`),
    );
  });
});
