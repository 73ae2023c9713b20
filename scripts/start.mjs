// `npm start`, the tour: the sensor runs on XS, a scripted central reads it, and the captures are kept.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND, ROOT, run } from "./ready.mjs";

const OUT = "build/tour";
const PAGE = `${OUT}/tour.html`;
const SIMULATE = ["sim", "examples/sensor/main.ts", "--central", "--duration", "3.5", "--out", OUT];

/** What the logs took on the wire, frames and all, and what the same facts would as lines of text. */
async function measureLogs() {
  const { readDatabase } = await import("redroot/tokens");
  const { ConsoleDecoder } = await import("../dist/tools/decode/console-decoder.js");
  const { FLAG } = await import("../dist/modules/hdlc/protocol.js");
  const size = { logs: 0, wire: 0, text: 0 };
  const decoder = new ConsoleDecoder({
    database: readDatabase(join(ROOT, OUT, "tokens.csv")),
    onRecord({ kind, time, module, message, file, line }) {
      if (kind !== "log") return;
      size.logs++;
      size.text += Buffer.byteLength(
        `${(time / 1e6).toFixed(6)} INF ${module} ${message} (${file}:${line})\n`,
      );
    },
  });
  // Frame by frame, to leave out those that carry trace events.
  const bytes = readFileSync(join(ROOT, OUT, "console.bin"));
  for (let start = 0, end; (end = bytes.indexOf(FLAG, start + 1) + 1); start = end) {
    const before = size.logs;
    decoder.push(bytes.subarray(start, end));
    if (size.logs > before) size.wire += end - start;
  }
  return size;
}

console.error(`$ redroot ${SIMULATE.join(" ")}`);
if (!run(process.execPath, [COMMAND, ...SIMULATE])) process.exit(1);
if (!run(process.execPath, [COMMAND, "view", OUT, "-o", PAGE])) process.exit(1);

const { logs, wire, text } = await measureLogs();
console.log(`
${logs} logs took ${wire} bytes on the wire, in pw_rpc frames; as text, with file and line, they take ${text}.

Saved in ${OUT}:
  trace.json   the timeline, for https://ui.perfetto.dev
  hci.btsnoop  the Bluetooth traffic, for Wireshark
  console.bin  the device's raw output, which tokens.csv decodes

To see it all on one timeline, open ${PAGE} in a browser.`);
