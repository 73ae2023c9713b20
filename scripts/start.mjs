// `npm start`: runs examples/hello on XS, and says what it left behind.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND, ROOT, run } from "./ready.mjs";

const OUT = "build/hello";

console.error("$ redroot sim examples/hello/main.ts --out " + OUT);
if (!run(process.execPath, [COMMAND, "sim", "examples/hello/main.ts", "--out", OUT])) process.exit(1);

const { readDatabase } = await import("redroot/tokens");
const { ConsoleDecoder } = await import("../dist/tools/decode/console-decoder.js");
const records = [];
const decoder = new ConsoleDecoder({
  database: readDatabase(join(ROOT, OUT, "tokens.csv")),
  onRecord: (record) => records.push(record),
});
const wire = readFileSync(join(ROOT, OUT, "console.bin"));
decoder.push(wire);
decoder.end();
const count = (kind) => records.filter((record) => record.kind === kind).length;
console.log(
  `\n${count("log")} logs and ${count("trace")} trace events took ${wire.length} bytes on the wire.`,
);
console.log(`The timeline is in ${OUT}/trace.json; open it at https://ui.perfetto.dev.`);
