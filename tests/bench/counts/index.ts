// The speed part of `npm run bench`: the Xtensa instructions in one step of each row, on each engine.
import { inParallel } from "../../../tools/simulator/parallel.js";
import { SDK } from "../../moddable/sdk.js";
import { whyNoXtensa } from "../../xtensa/packages.js";
import { table, verdict, whole } from "../report.js";
import { ENGINES } from "./engines.js";
import { HOW_TO_ACCEPT, regressions } from "./recorded.js";
import { MAY_ALLOCATE, ROWS, TARGETS } from "./rows.js";
import { countRow } from "./run.js";

const UNITS = { instructions: "Instructions", wireBytes: "Wire bytes" };
const LEAST_SHARE = 0.01;

async function countOn(engine, names, options) {
  const built = new Map();
  for (const program of new Set(names.map((name) => ROWS[name].program)))
    built.set(program, await ENGINES[engine].build(program));
  const counts = {};
  await inParallel(names, async (name) => {
    counts[name] = await countRow(built.get(ROWS[name].program), name, options);
  });
  return { title: ENGINES[engine].title, counts };
}

function allocation(name, { slots, chunkBytes }) {
  const amount = (value) => (value >= 1 || !value ? whole(value) : value.toPrecision(1));
  if (!slots && !chunkBytes) return "none";
  return verdict(`${amount(slots)} slots, ${amount(chunkBytes)} bytes`, MAY_ALLOCATE.includes(name));
}

/** Allocation and bytes are the last engine's, which is the nearest to the chip. */
function countTable(names, columns) {
  return table(
    ["Row", "One step", ...columns.map(({ title }) => title), "Allocates", UNITS.wireBytes],
    names.map((name) => {
      const last = columns.at(-1).counts[name];
      const instructions = columns.map(({ counts }) => whole(counts[name].instructions));
      const bytes = last.wireBytes ? whole(last.wireBytes) : "";
      return [`\`${name}\``, ROWS[name].work, ...instructions, allocation(name, last), bytes];
    }),
  );
}

function targetTables(names, columns) {
  const times = (ratio) => `${ratio.toFixed(2)}x`;
  const rows = TARGETS.filter(([name, baseline]) => names.includes(name) && names.includes(baseline)).map(
    ([name, baseline, most, unit]) => {
      const ratios = columns.map(({ counts }) => counts[name][unit] / counts[baseline][unit]);
      const cells = ratios.map((ratio) => verdict(times(ratio), ratio <= most));
      return [`\`${name}\``, `\`${baseline}\``, UNITS[unit], times(most), ...cells];
    },
  );
  const head = ["Row", "Against", "In", "At most", ...columns.map(({ title }) => title)];
  return rows.length ? [table(head, rows)] : [];
}

function profileTable(name, { title, counts }) {
  const { instructions, shares } = counts[name];
  return table(
    [`\`${name}\`, ${title}`, "Share", "Instructions, about"],
    shares
      .filter(([, share]) => share >= LEAST_SHARE)
      .map(([where, share]) => [where, `${(100 * share).toFixed(1)}%`, whole(share * instructions)]),
  );
}

export async function speed({ rows: names = Object.keys(ROWS), engine = undefined, profile = false }) {
  const reason = whyNoXtensa();
  if (reason) return `Skipped, because ${reason}.`;
  const engines = engine ? [engine] : Object.keys(ENGINES);
  const columns = [];
  for (const each of engines)
    if (each !== "sdk" || SDK) columns.push(await countOn(each, names, { profile }));
    else console.error("Skipping the SDK's engine, because MODDABLE does not name a Moddable SDK.");
  if (!columns.length) return "Skipped.";
  const failures = regressions(columns);
  if (failures.length) {
    // The tables are still printed, since they are what a new count is copied from.
    console.error([...failures, HOW_TO_ACCEPT].join("\n"));
    process.exitCode = 1;
  }
  const profiles = profile
    ? names.flatMap((name) => columns.map((column) => profileTable(name, column)))
    : [];
  return [countTable(names, columns), ...targetTables(names, columns), ...profiles].join("\n\n");
}
