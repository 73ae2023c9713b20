// `npm start`: runs examples/hello on XS, and compares its bytes on the wire with the same lines as text.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND, ROOT, run } from "./ready.mjs";

const OUT = "build/hello";

console.error("$ redroot sim examples/hello/main.ts --out " + OUT);
if (!run(process.execPath, [COMMAND, "sim", "examples/hello/main.ts", "--out", OUT])) process.exit(1);

const { readDatabase } = await import("redroot/tokens");
const { Detokenizer } = await import("redroot/decode");
const detokenizer = new Detokenizer(readDatabase(join(ROOT, OUT, "tokens.csv")));
const wire = readFileSync(join(ROOT, OUT, "console.bin"));
const logs = wire
  .toString()
  .trimEnd()
  .split("\n")
  .map((line) => detokenizer.decodeLog(Buffer.from(line.slice(1), "base64")));
const text = Buffer.byteLength(logs.map(({ module, message }) => `${module} ${message}\n`).join(""));
console.log(
  `\n${logs.length} logs took ${wire.length} bytes on the wire; the same lines as text take ${text}.`,
);
