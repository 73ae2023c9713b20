// Runs after Redroot's modules have loaded and before the app's, which is where a device would boot.
import { startConsole } from "./console.js";
import { option } from "./process.js";

declare function native<Kernel>(name: string): Kernel;

const fixHeap: (slots: number, chunkBytes: number) => void = native("redroot_sim_fix_heap");

function print(...values: unknown[]): void {
  trace(`${values.map(String).join(" ")}\n`);
}

Object.assign(globalThis, { console: { log: print, warn: print, error: print } });
if (option("slots")) fixHeap(Number(option("slots")), Number(option("chunkBytes")));
startConsole();
