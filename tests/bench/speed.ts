// The device rows: each engine's programs and Bumble's run by turns, and each figure is a median.
import { fileURLToPath } from "node:url";
import { python } from "../interop/python.js";
import { SDK } from "../moddable/sdk.js";
import { onNpmEngine, onSdkEngine, runner } from "./engines.js";
import { median, table, verdict, whole } from "./report.js";

const ROUNDS = Number(process.env.ROUNDS ?? 15);

const ratio = (value) => `${value.toFixed(value < 10 ? 2 : 1)}x`;
const against = (ours, theirs, unit) => `${whole(ours)} / ${whole(theirs)} ${unit}`;
const better = (times, ours, theirs, unit = "ns") =>
  verdict(`${against(ours, theirs, unit)}: ${ratio(theirs / ours)}`, theirs / ours >= times);
const atMost = (times, ours, theirs) =>
  verdict(`${against(ours, theirs, "ns")}: ${ratio(ours / theirs)}`, ours / theirs <= times);
const allocation = (...amounts) =>
  verdict(amounts.some(Boolean) ? "allocates" : "none", !amounts.some(Boolean));

/** Work, baseline, target, and its cell from the native (`n`), portable (`p`) and Bumble (`b`) figures. */
const ROWS = [
  [
    "Log two integers into the ring",
    "Its text line",
    "5x faster",
    ({ n }) => better(5, n.integers, n["integers as text"]),
  ],
  ["", "An empty native call", "At most 2x", ({ n }) => atMost(2, n.integers, n["native call"])],
  [
    "The same, drained to framed bytes",
    "Its text line",
    "3x faster",
    ({ n }) => better(3, n.drained, n["integers as text"]),
  ],
  [
    "",
    "Its text line",
    "2.5x fewer bytes",
    ({ n }) => better(2.5, n["drained bytes"], n["integers as text bytes"], "bytes"),
  ],
  [
    "The same, alone in its frame",
    "Its text line",
    "None set",
    ({ n }) => better(0, n["alone bytes"], n["integers as text bytes"], "bytes"),
  ],
  [
    "Log a float and a string",
    "Its text line",
    "4x faster",
    ({ n }) => better(4, n.float, n["float as text"]),
  ],
  [
    "Portable log of two integers",
    "Its text line",
    "No slower",
    ({ p }) => better(1, p.integers, p["integers as text"]),
  ],
  [
    "Portable log of an integer and a float",
    "Its text line",
    "No slower",
    ({ p }) => better(1, p.numbers, p["numbers as text"]),
  ],
  [
    "Portable log of a float and a string",
    "Its text line",
    "No slower",
    ({ p }) => better(1, p.float, p["float as text"]),
  ],
  [
    "Those logs but the last, and a trace event",
    "",
    "No allocation",
    ({ n, p }) =>
      allocation(
        n["integers allocates"],
        n["drained allocates"],
        n["float allocates"],
        n["trace allocates"],
        p["integers allocates"],
        p["numbers allocates"],
      ),
  ],
  [
    "A trace event",
    "An empty native call",
    "At most 2x",
    ({ n }) => atMost(2, n.trace, n["short native call"]),
  ],
  [
    "A log that is switched off",
    "An empty JavaScript call",
    "At most 1x",
    ({ n }) => atMost(1, n["log off"], n["JavaScript call"]),
  ],
  [
    "A trace that is switched off",
    "An empty JavaScript call",
    "At most 1x",
    ({ n }) => atMost(1, n["trace off"], n["short JavaScript call"]),
  ],
  [
    "Proxy pass-through, 27 bytes",
    "Bumble's HCI bridge",
    "5x faster",
    ({ n, b }) => better(5, n["pass 27"], b["pass 27"]),
  ],
  [
    "Proxy pass-through, 1,021 bytes",
    "The same at 27 bytes",
    "Within 10%",
    ({ n }) => atMost(1.1, n["pass 1021"], n["pass 27"]),
  ],
  [
    "Notify through the proxy",
    "Bumble's `notify_subscriber`",
    "3x faster",
    ({ n, b }) => better(3, n["proxy notification"], b.notification),
  ],
  [
    "Notify through the server",
    "Bumble's `notify_subscriber`",
    "3x faster",
    ({ n, b }) => better(3, n["server notification"], b.notification),
  ],
  [
    "Those packets",
    "",
    "No allocation",
    ({ n }) =>
      allocation(
        ...["pass 27", "pass 1021", "proxy notification", "server notification"].map(
          (name) => n[`${name} allocates`],
        ),
      ),
  ],
  ["A 4 KiB CDC write", "A 64-byte write", "At most 3x", ({ n }) => atMost(3, n["cdc 4096"], n["cdc 64"])],
];

export async function speed() {
  if (!SDK) console.error("Skipping the SDK's engine, because MODDABLE does not name a Moddable SDK.");
  const engines = { "npm engine": onNpmEngine, ...(SDK && { "SDK engine": onSdkEngine }) };
  const programs = [runner(python(), [fileURLToPath(new URL("bumble_rows.py", import.meta.url))])];
  for (const build of Object.values(engines))
    programs.push(await build("all.ts"), await build("logs.ts", true));

  const rounds = Array.from({ length: ROUNDS }, () => programs.map((run) => run()));
  const [b, ...builds] = programs.map((_, at) =>
    Object.fromEntries(
      Object.keys(rounds[0][at]).map((name) => [name, median(rounds.map((round) => round[at][name]))]),
    ),
  );
  const columns = Object.keys(engines).map((_, at) => ({ n: builds[2 * at], p: builds[2 * at + 1], b }));
  return table(
    ["Work", "Baseline", "Target", ...Object.keys(engines)],
    ROWS.map(([work, baseline, target, cell]) => [work, baseline, target, ...columns.map(cell)]),
  );
}
