// What to preload, and the sizes of what mcconfig then leaves behind.
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** On the chip. A 64-bit desktop has twice these. */
const SLOT_SIZE = 16;
const POINTER_SIZE = 4;

export const sum = (numbers) => [...numbers].reduce((total, each) => total + each, 0);

/**
 * Writes a module that imports these, and gives its name. Redroot's manifests preload its files in the same
 * way, because one that `preload` names copies its string literals and its closures' code to the heap.
 */
export function writePreloader(folder, names) {
  writeFileSync(join(folder, "preloader.js"), names.map((name) => `import "${name}";\n`).join(""));
  return "preloader";
}

const linked = (tmp) => readFileSync(join(tmp, "mc.xs.c"), "utf8");

/** The bytes of each module's bytecode, which has its string literals in it. */
export function bytecodeSizes(tmp) {
  const scripts = linked(tmp).matchAll(/\(txS1\*\)gxCode\d+, (\d+), NULL, 0, "(.*?)"/g);
  return new Map([...scripts].map(([, size, name]) => [name, Number(size)]));
}

/** The bytes that the chip needs for preloaded objects and for the table of names. */
export function preloadedSize(tmp) {
  const text = linked(tmp);
  const count = (name) => Number(new RegExp(`#define mx${name}Count (\\d+)`).exec(text)[1]);
  const strings = sectionSizes(join(tmp, "mc.xs.c.o"), /^\.rodata\.str/);
  return count("Heap") * SLOT_SIZE + count("Keys") * POINTER_SIZE + strings;
}

function sectionSizes(file, pattern) {
  const rows = execFileSync("size", ["-A", file], { encoding: "utf8" }).split("\n");
  return sum(rows.filter((row) => pattern.test(row)).map((row) => Number(row.split(/\s+/)[1])));
}

/** The bytes of code and constants in each of Redroot's C files, as built for this desktop. */
export function nativeSizes(tmp) {
  const objects = readdirSync(tmp).filter((name) => /^redroot_.*\.c\.o$/.test(name));
  return new Map(objects.map((name) => [name, sectionSizes(join(tmp, name), /^\.(text|rodata)/)]));
}
