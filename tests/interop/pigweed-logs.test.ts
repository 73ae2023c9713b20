// What the simulator emits, read by Pigweed's own detokenizer.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { folderWith, redroot } from "../support/command.js";
import { python } from "./python.js";

const APP = `import { logger } from "redroot/log";
import { Status, statusName } from "redroot/status";
import { tokenizer } from "redroot/tokenizer";
const log = logger("IMU");
enum Mode { Idle, Busy }
const values = [3, 0.1];
log.info("Battery %d mV, %.1f C", 3700, 23.5);
log.warn("%u %08x %lld %c %s 100%%", 0xffffffff, 0xbeef, -(2n ** 40n), 65, "héllo");
for (const value of values) log.error(\`Retry \${value} in \${Mode[Mode.Busy]}: \${statusName(Status.NOT_FOUND)}\`);
log.info("Unit \${units}#%08x", tokenizer({ domain: "units" }).tokenizeString("volts"));
log.info("%s", "x".repeat(200));
((to = log) => to.info("%s", new RangeError("far")))();
log.hexdump(2, "rx", Uint8Array.from({ length: 100 }, (_, at) => 255 - at));`;

const DECODE = `
import base64
from pw_tokenizer import detokenize
from pw_log_tokenized import FormatStringWithMetadata
detokenizer = detokenize.Detokenizer("out/tokens.csv")
for line in open("out/console.bin", encoding="utf-8"):
    assert detokenizer.detokenize(base64.b64decode(line[1:])).ok()
    log = FormatStringWithMetadata(detokenizer.detokenize_text(line.rstrip()))
    print(log.module, log.file, log.message)`;

describe("logs from XS, against Pigweed's Python", () => {
  it("decode to the right module, file and text", () => {
    const cwd = folderWith({ "main.ts": APP });
    const { status, stderr } = redroot(["sim", "main.ts", "--console", "base64", "--out", "out"], { cwd });
    assert.equal(status, 0, stderr);
    const lines = execFileSync(python(), ["-X", "utf8", "-c", DECODE], { cwd, encoding: "utf8" })
      .trimEnd()
      .split("\n");
    const expected = [
      "Battery 3700 mV, 23.5 C",
      "4294967295 0000beef -1099511627776 A héllo 100%",
      "Retry 3 in Busy: NOT_FOUND",
      "Retry 0.1 in Busy: NOT_FOUND",
      "Unit volts",
      `${"x".repeat(126)}[...]`,
      "RangeError: far",
      "rx: 96 bytes at 0x0000",
      "rx: 4 bytes at 0x0060",
    ];
    assert.deepEqual(
      lines,
      expected.map((message) => `IMU main.ts ${message}`),
    );
  });
});
