// Runs one row in a machine of its own, checks that it did its work, and reads its counts.
import assert from "node:assert/strict";
import { ConsoleDecoder } from "../../../tools/decode/console-decoder.js";
import { functionsIn, instructionsIn } from "../../xtensa/build.js";
import { run } from "../../xtensa/packages.js";
import { ROWS } from "./rows.js";

const WARM_UP = 64;
const STEPS = 512;

/** A loop that loses or garbles its logs would otherwise count as a fast one. */
function checkWire(name, wire, tokens, steps) {
  let lines = "";
  const decoder = new ConsoleDecoder({
    database: tokens,
    onRecord(record) {
      // Plain text comes in pieces, with its own line ends.
      if (record.kind === "text") lines += record.text;
      else if (record.kind !== "build")
        lines += `${record.message ?? record.label ?? JSON.stringify(record)}\n`;
    },
  });
  decoder.push(Buffer.from(wire, "hex"));
  decoder.end();
  const texts = lines.split("\n").filter(Boolean);
  const { sends } = ROWS[name];
  const others = texts.filter((text) => !sends?.test(text));
  assert.deepEqual(others.slice(0, 3), [], `${name} sent something else`);
  assert.equal(texts.length, sends ? steps : 0, `${name} sent ${texts.length} records in ${steps} steps`);
}

/** Each C function's share of the samples, largest first. */
async function sharesOf(path, places) {
  const functions = await functionsIn(`${path}.elf`);
  const total = places.reduce((sum, { samples }) => sum + samples, 0);
  const shares = new Map();
  for (const { address, samples } of places) {
    // A counter stands for two addresses, and a function starts at an even one.
    const { name } = functions.findLast((each) => each.address <= address);
    shares.set(name, (shares.get(name) ?? 0) + samples / total);
  }
  return [...shares].sort(([, first], [, second]) => second - first);
}

/** Gives one step's `instructions`, `slots`, `chunkBytes` and `wireBytes`, and the `shares` of a profile. */
export async function countRow({ path, args, tokens }, name, { profile = false } = {}) {
  const row = [`row=${ROWS[name].loop ?? name}`, `warmUp=${WARM_UP}`, `steps=${STEPS}`];
  const printed = await run(path, [...args, ...row, ...(profile ? ["profile=1"] : [])]);
  const [none, all, ...places] = printed.trim().split("\n").map(JSON.parse);
  checkWire(name, places.pop().wire, tokens, WARM_UP + STEPS * (profile ? 2 : 1));
  const each = (field) => (all[field] - none[field]) / STEPS;
  return {
    instructions: (instructionsIn(all.ticks) - instructionsIn(none.ticks)) / STEPS,
    slots: each("slots"),
    chunkBytes: each("chunkBytes"),
    wireBytes: each("wireBytes"),
    shares: profile ? await sharesOf(path, places) : undefined,
  };
}
