import assert from "node:assert/strict";
import { regressions } from "./recorded.js";
import { ROWS } from "./rows.js";

const PAGE = `# Performance

| Row    | Against | npm engine | SDK engine |
| ------ | ------- | ---------- | ---------- |
| \`lone\` | \`text\`  | 9,000,000  | 9,000,000  |

| Row    | One step | npm engine | SDK engine |
| ------ | -------- | ---------- | ---------- |
| \`lone\` | A log    | 1,000      | 2,000      |
| \`text\` | A line   | 500        |            |
`;

const column = (title, names, instructions) => ({
  title,
  counts: Object.fromEntries(names.map((name) => [name, { instructions }])),
});
const check = (title, name, instructions, page = PAGE) =>
  regressions([column(title, [name], instructions)], page);

describe("the benchmark's recorded counts", () => {
  it("let a count fall, or grow by less than 5%", () => {
    for (const count of [1, 1000, 1049.9]) assert.deepEqual(check("npm engine", "lone", count), []);
    assert.deepEqual(check("SDK engine", "lone", 2099), []);
  });

  it("fail one that grows by 5%, on either engine", () => {
    assert.deepEqual(
      regressions([column("npm engine", ["lone"], 1050), column("SDK engine", ["lone"], 3000)], PAGE),
      [
        "lone, npm engine: 1,050 instructions, 5.0% more than the recorded 1,000",
        "lone, SDK engine: 3,000 instructions, 50.0% more than the recorded 2,000",
      ],
    );
  });

  it("fail one whose cell, row, column or table is missing", () => {
    for (const lines of [
      check("SDK engine", "text", 1),
      check("npm engine", "new", 1),
      check("New engine", "lone", 1),
      check("npm engine", "lone", 1, "# Performance\n"),
    ])
      assert.match(lines.join(), /no count is recorded/);
  });

  // CI has no SDK, and would not otherwise notice a gap in that column.
  it("cover every row, on both engines", () => {
    const columns = ["npm engine", "SDK engine"].map((title) => column(title, Object.keys(ROWS), 1));
    assert.deepEqual(regressions(columns), []);
  });
});
