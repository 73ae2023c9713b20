// `redroot detokenize` against Pigweed's Python: whole processes, from a file to a file.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { SeededRandom } from "redroot/testing";
import { Database, writeDatabase } from "redroot/tokens";
import { writeVarint } from "../../modules/bytes/varint.js";
import { hash } from "../../modules/tokenizer/hash.js";
import { python } from "../interop/python.js";

const COMMAND = fileURLToPath(new URL("../../dist/tools/cli/main.js", import.meta.url));
/** Makes Node print its peak resident size. On Linux `maxRSS` would count the process that spawned it. */
const REPORT_PEAK = `data:text/javascript,import fs from "node:fs"; process.on("exit", () => console.error(
  fs.existsSync("/proc/self/status")
    ? /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1]
    : process.resourceUsage().maxRSS));`.replace("?", "%3F");
const WORDS = "battery sensor link retry queue motor buffer timeout channel packet voltage state".split(" ");
/** Weighted as firmware logs are. Pigweed's Python prints all of these as C does. */
const SPECIFIERS = "%d %d %d %d %u %u %08x %02x %s %s %.2f %f %lld %c %g".split(" ");

function writeArgument(message, at, specifier, random) {
  if (specifier === "%s") {
    message[at] = message.write(WORDS[random.below(WORDS.length)], at + 1);
    return at + 1 + message[at];
  }
  if (/[fg]/.test(specifier)) return message.writeFloatLE((random.below(200_000) - 50_000) / 137, at);
  if (specifier === "%c") return writeVarint(message, at, 2 * (65 + random.below(26)));
  const zigzag = random.below(2 ** (1 + random.below(30)));
  return writeVarint(message, at, specifier === "%lld" ? zigzag * 4099 : zigzag);
}

/** Writes a database, and a log whose every line is a time, a level and a message with 0 to 4 arguments. */
function writeWorkload(folder, formatCount, lineCount) {
  const random = new SeededRandom(1);
  const pick = (list) => list[random.below(list.length)];
  const formats = Array.from({ length: formatCount }, (_, index) => {
    const specifiers = Array.from({ length: random.below(5) }, () => pick(SPECIFIERS));
    let text = `${pick(WORDS)} ${pick(WORDS)} ${index}${specifiers.map((s) => `, ${pick(WORDS)} ${s}`).join("")}`;
    // Pigweed's Python does not decode Base64 whose first 8 characters happen to be hex digits.
    while (/^[\da-f]{5}/i.test(Buffer.from(Uint32Array.of(hash(text)).buffer).toString("base64")))
      text += ".";
    return { token: hash(text), domain: "", text, removed: undefined, specifiers };
  });
  const path = join(folder, `${formatCount}-${lineCount}`);
  writeDatabase(`${path}.csv`, new Database(formats));
  const message = Buffer.alloc(256);
  let text = "";
  for (let line = 1; line <= lineCount; line++) {
    const { token, specifiers } = pick(formats);
    let size = message.writeUint32LE(token);
    for (const specifier of specifiers) size = writeArgument(message, size, specifier, random);
    text += `${(line / 1000).toFixed(3)} INF $${message.toString("base64", 0, size)}\n`;
    if (line % 10_000 && line < lineCount) continue;
    fs.appendFileSync(`${path}.log`, text);
    text = "";
  }
  return { database: `${path}.csv`, log: `${path}.log` };
}

async function run(command, args, outputPath) {
  const output = fs.openSync(outputPath, "w");
  const start = performance.now();
  const child = spawn(command, args, { stdio: ["ignore", output, "pipe"] });
  let messages = "";
  child.stderr.on("data", (data) => (messages += data));
  const [status] = await once(child, "close");
  const seconds = (performance.now() - start) / 1000;
  fs.closeSync(output);
  assert.equal(status, 0, messages);
  return { seconds, peakBytes: Number(messages) * 1024 };
}

const digest = (path) => createHash("sha256").update(fs.readFileSync(path)).digest("hex");
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Needs `npm run build`. Times are medians in seconds, and a peak is the most that one of our runs kept
 * resident. Throws unless both sides print the same bytes.
 */
export async function measureDetokenize({ lines = 2_000_000, formats = 2000, rounds = 3 } = {}) {
  const interpreter = python();
  const folder = fs.mkdtempSync(join(tmpdir(), "redroot-bench-"));
  try {
    const base = writeWorkload(folder, formats, lines);
    const wide = writeWorkload(folder, 10 * formats, lines);
    const long = { database: base.database, log: join(folder, "long.log") };
    const baseLog = fs.readFileSync(base.log);
    for (let copy = 0; copy < 10; copy++) fs.appendFileSync(long.log, baseLog);

    const [ourOutput, theirOutput] = [join(folder, "ours.txt"), join(folder, "theirs.txt")];
    const ours = ({ database, log }) =>
      run(process.execPath, ["--import", REPORT_PEAK, COMMAND, "detokenize", "-d", database, log], ourOutput);
    const theirArgs = ["-m", "pw_tokenizer.detokenize", "base64", base.database, "-i", base.log];
    const results = [];
    for (let round = 0; round < rounds; round++) {
      const pigweed = await run(interpreter, theirArgs, theirOutput);
      const redroot = await ours(base);
      assert.equal(digest(ourOutput), digest(theirOutput), "the two decoders printed different text");
      results.push({ pigweed, redroot, long: await ours(long), wide: await ours(wide) });
    }
    const seconds = (name) => median(results.map((result) => result[name].seconds));
    const peak = (name) => Math.max(...results.map((result) => result[name].peakBytes));
    return {
      lines,
      formats,
      redrootSeconds: seconds("redroot"),
      pigweedSeconds: seconds("pigweed"),
      tenTimesLinesSeconds: seconds("long"),
      tenTimesFormatsSeconds: seconds("wide"),
      peakBytes: Math.max(peak("redroot"), peak("long")),
      tenTimesFormatsPeakBytes: peak("wide"),
    };
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
