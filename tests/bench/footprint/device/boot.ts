// What footprint.c calls: `start` before it imports any app, and `exercise` once it has measured the boot.
import { configureLog } from "redroot/log";
import { clock, fixHeap, option, printHeap } from "./host.js";
import { PROBES, startLog, startTracedConsole } from "./probes.js";

function startProbe(probe) {
  if (!probe) throw new Error("probes.ts needs a typical use of this module");
  // Most modules log, and the one ring that they share is not theirs to pay for.
  if (!probe.countsLog) startLog();
  globalThis.probe = probe;
  globalThis.made = undefined;
  printHeap();
  if (option("roomSlots")) fixHeap(Number(option("roomSlots")), Number(option("roomChunkBytes")));
  globalThis.made = probe.make();
}

export function start() {
  if (option("probe")) return startProbe(PROBES[option("probe")]);
  printHeap();
  startTracedConsole();
  // With no alarm, each log call runs the console before it returns, as one does that finds the ring full.
  if (option("drainsAtOnce")) configureLog({ clock: { now: clock.now } });
}

export function exercise() {
  globalThis.probe?.use?.(globalThis.made);
}
