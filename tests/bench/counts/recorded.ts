// Holds new counts against the recorded ones, whose only home is the first table of docs/performance.md.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { whole } from "../report.js";

const PAGE = "docs/performance.md";
const LIMIT_PERCENT = 5;

/** The cells of a table that is headed as the benchmark's own is: by row, and then by the column's title. */
function cellsOf(page) {
  const table = page.split("\n\n").find((block) => /^\| Row +\| One step +\|/.test(block)) ?? "";
  const [head, , ...rows] = table.split("\n").map((line) => line.split("|").map((cell) => cell.trim()));
  return new Map(rows.map((cells) => [cells[1], new Map(cells.map((cell, at) => [head[at], cell]))]));
}

/** A line for each count that has grown too much, or has no record to be held against. */
export function regressions(columns, page = readFileSync(join(PACKAGE_ROOT, PAGE), "utf8")) {
  const cells = cellsOf(page);
  return columns.flatMap(({ title, counts }) =>
    Object.entries(counts).flatMap(([name, { instructions }]) => {
      const recorded = Number(cells.get(`\`${name}\``)?.get(title)?.replaceAll(",", ""));
      const found = `${name}, ${title}: ${whole(instructions)} instructions`;
      if (!recorded) return [`${found}, and no count is recorded`];
      const percent = (100 * (instructions - recorded)) / recorded;
      if (percent < LIMIT_PERCENT) return [];
      return [`${found}, ${percent.toFixed(1)}% more than the recorded ${whole(recorded)}`];
    }),
  );
}

export const HOW_TO_ACCEPT =
  `A count may not grow by ${LIMIT_PERCENT}%. To accept a new one, copy it from the printed table ` +
  `to the same cell of ${PAGE}, and run \`npm run format\`.`;
