import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { Detokenizer } from "../../../tools/decode/index.js";
import { readDatabase } from "../../../tools/tokens/index.js";
import { folderWith, redroot } from "../../support/command.js";
import { PRELUDE, compileFiles } from "./support.js";

const APP = `${PRELUDE}
function receive(): void {
  log.hexdump(Level.INFO, "rx 100%", new Uint8Array(ArrayBuffer.fromString("Hello, $AAAAAA==\\x1b[2J\\n")));
}
receive();
log.hexdump(Level.WARN, \`all \${1 + Date.now() * 0}\`, Uint8Array.from({ length: 256 }, (_, at) => at));
log.hexdump(Level.INFO, "none", new Uint8Array(0));
log.hexdump(Level.INFO, "wrong", "text" as never);
log.hexdump(Level.INFO, "shared", new SharedArrayBuffer(1));`;

const ROWS = [
  "rx 100% 0000  48 65 6c 6c 6f 2c 20 24  41 41 41 41 41 41 3d 3d  |Hello, $AAAAAA==|",
  "rx 100% 0010  1b 5b 32 4a 0a                                    |.[2J.|",
];
const LAST_ROW = "all 1 00f0  f0 f1 f2 f3 f4 f5 f6 f7  f8 f9 fa fb fc fd fe ff  |................|";

describe("log.hexdump", () => {
  let cwd, records, messages;
  before(() => {
    cwd = folderWith({ "main.ts": APP });
    for (const protocol of ["rpc", "base64"])
      assert.equal(redroot(["sim", "main.ts", "--console", protocol, "--out", protocol], { cwd }).status, 0);
    records = (protocol) =>
      redroot(["console", "--json", "-d", `${protocol}/tokens.csv`, `${protocol}/console.bin`], { cwd })
        .stdout.trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line))
        .filter(({ kind }) => kind === "log");
    const lines = readFileSync(join(cwd, "base64/console.bin"), "utf8").trimEnd().split("\n");
    messages = lines.map((line) => Buffer.from(line.slice(1), "base64"));
  });

  it("prints a log for each row, with its module, file and function, by either protocol", () => {
    const [rpc, base64] = ["rpc", "base64"].map(records);
    const { level, module, file, line, function: name } = rpc[1];
    assert.deepEqual([level, module, file, line, name], ["info", "APP", "main.ts", 3, "receive"]);
    const texts = rpc.map(({ message }) => message);
    assert.deepEqual(texts.slice(0, 2), ROWS);
    assert.deepEqual(texts.slice(17), [
      LAST_ROW,
      "none (no bytes)",
      "wrong is not a buffer (no bytes)",
      `${"shared 0000  00".padEnd(63)}|.|`,
    ]);
    const essence = (all) => all.map((log) => [log.module, log.function, log.message]);
    assert.deepEqual(essence(base64), essence(rpc));
  });

  it("puts each row on the viewer's timeline", () => {
    const events = JSON.parse(readFileSync(join(cwd, "rpc/trace.json"), "utf8")).filter(
      ({ cat }) => cat === "log",
    );
    assert.deepEqual(
      events.slice(0, 2).map(({ name, args }) => [name, args.function]),
      ROWS.map((row) => [row, "receive"]),
    );
  });

  it("sends the bytes as they are, 96 to a record", () => {
    const all = Buffer.from(Array.from({ length: 256 }, (_, at) => at));
    assert.equal(messages.length, 7);
    assert.deepEqual(
      Buffer.concat([messages[1].subarray(-96), messages[2].subarray(-96), messages[3].subarray(-64)]),
      all,
    );
  });

  it("becomes rows in redroot detokenize too", () => {
    const { stdout } = redroot(["detokenize", "-d", "base64/tokens.csv", "base64/console.bin"], { cwd });
    assert.deepEqual(
      stdout.split("\n").slice(0, 2),
      ROWS.map((row) => `■msg♦${row}■module♦APP■file♦main.ts■function♦receive`),
    );
  });

  it("prints no rows for a record that is cut short, and survives any damage", () => {
    const detokenizer = new Detokenizer(readDatabase(join(cwd, "base64/tokens.csv")));
    const [message] = messages;
    assert.deepEqual(detokenizer.decodeLog(message).rows, ROWS);
    for (let size = 4; size < message.length; size++)
      assert.doesNotMatch(detokenizer.decode(message.subarray(0, size)) ?? "", /\|/);
    const property = fc.property(fc.integer({ min: 4, max: 12 }), fc.nat(255), (at, byte) => {
      assert.ok((detokenizer.decodeLog(message.with(at, byte))?.rows?.length ?? 0) <= ROWS.length);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("leaves no label in the code, and follows the compile-time filters", () => {
    const files = { "main.ts": APP };
    assert.doesNotMatch(compileFiles(files).code, /rx 100|none/);
    const { code, texts } = compileFiles(files, { log: { level: "warn" } });
    assert.equal(code.match(/hexdump/g).length, 1);
    assert.ok(texts.every((text) => text.startsWith("■msg♦%s: ")));
  });
});
