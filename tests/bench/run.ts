// `npm run bench -- [PART...]` prints the tables of docs/performance.md.
import { cpus } from "node:os";
import { Argument, Command, Option } from "commander";
import { ENGINES } from "./counts/engines.js";
import { speed } from "./counts/index.js";
import { ROWS } from "./counts/rows.js";
import { measureDetokenize } from "./detokenize.js";
import { footprint } from "./footprint/index.js";
import { table, verdict, whole } from "./report.js";
import { measureViewer } from "./viewer.js";

async function detokenize() {
  const result = await measureDetokenize();
  const seconds = (value) => `${value.toFixed(2)} s`;
  const [times, peak] = [result.pigweedSeconds / result.redrootSeconds, result.peakBytes / 1e6];
  const growth = (value) =>
    verdict(
      `${seconds(value)}: ${(value / result.redrootSeconds).toFixed(1)}x`,
      value <= 11 * result.redrootSeconds,
    );
  return table(
    ["Work", "Target", "Result"],
    [
      [
        "2 million lines, 2,000 formats",
        "25x faster than Pigweed's Python",
        verdict(
          `${seconds(result.redrootSeconds)} / ${seconds(result.pigweedSeconds)}: ${times.toFixed(1)}x`,
          times >= 25,
        ),
      ],
      ["Peak memory", "Under 150 MB", verdict(`${peak.toFixed(0)} MB`, peak < 150)],
      ["Ten times the lines", "Linear", growth(result.tenTimesLinesSeconds)],
      ["Ten times the formats", "Linear", growth(result.tenTimesFormatsSeconds)],
    ],
  );
}

async function viewer() {
  const result = await measureViewer();
  const [seconds, megabytes] = [
    (value) => `${value.toFixed(1)} s`,
    (value) => `${(value / 1e6).toFixed(0)} MB`,
  ];
  const frames = ({ median, p95 }) => `${median.toFixed(0)} ms; ${p95.toFixed(0)} ms at the 95th percentile`;
  return table(
    [`${whole(result.records)} records, Chromium ${result.browser.split(".")[0]}`, "Result"],
    [
      ["Saving the page", `${seconds(result.saveSeconds)}, ${megabytes(result.pageBytes)}`],
      ["Opening it", `${seconds(result.openSeconds)}, ${megabytes(result.heapBytes)} of heap`],
      ["A frame while scrolling", frames(result.scrollFrameMs)],
      ["A frame while zooming", frames(result.zoomFrameMs)],
      ["A search", seconds(result.searchSeconds)],
      [
        "A live page's heap, then after as many again",
        `${megabytes(result.liveHeapBytes)}, ${megabytes(result.liveHeapBytesAsManyAgain)}`,
      ],
    ],
  );
}

const PARTS = { speed, footprint, detokenize, viewer };
const command = new Command("npm run bench --")
  .addArgument(new Argument("[parts...]", "all by default").choices(Object.keys(PARTS)))
  .addOption(
    new Option("--rows <rows...>", "count only these").choices(Object.keys(ROWS)).implies({ isSpeed: true }),
  )
  .addOption(
    new Option("--engine <engine>", "count on one engine only")
      .choices(Object.keys(ENGINES))
      .implies({ isSpeed: true }),
  )
  .addOption(
    new Option("--profile", "also show the C functions that each row's instructions go to").implies({
      isSpeed: true,
    }),
  )
  .parse();
const options = command.opts();
const unasked = options.isSpeed ? ["speed"] : Object.keys(PARTS);

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}`);
for (const name of command.args.length ? command.args : unasked) {
  console.error(`Measuring ${name}...`);
  console.log(`\n## ${name}\n\n${await PARTS[name](options)}`);
}
