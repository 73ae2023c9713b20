// The footprint part of `npm run bench`: flash, RAM and the soak, with the Moddable SDK and preload.
import { existsSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { nativeFiles } from "../../../tools/compiler/library.js";
import { PACKAGE_ROOT, portablePath } from "../../../tools/package.js";
import { ESP32S3_HEAP } from "../../../tools/simulator/machine.js";
import { SDK } from "../../moddable/sdk.js";
import { table, whole } from "../report.js";
import { EXAMPLES, buildFirmware, mainOf, reachable } from "./firmware.js";
import { LINES, measureFlash, realFormats } from "./flash.js";
import { bytecodeSizes, nativeSizes, sum } from "./linker.js";
import { measureExample, measureProbe, run } from "./measure.js";

const HALF_MACHINE = { slots: ESP32S3_HEAP.slots / 2, chunkBytes: ESP32S3_HEAP.chunkBytes / 2 };
const CHIP_STACK_SLOTS = 512;
const LOG_AND_TRACE_SLOTS = 100;
/** A Uint8Array with its ArrayBuffer. */
const BUFFER_SLOTS = 7;
/** These have no use of their own, so their RAM is in the rows of the modules that use them. */
const WITHOUT_PROBE = ["bluetooth/hci", "bluetooth/l2cap", "bluetooth/security"];
const HEAP_HEADS = ["Slots: boot", "peak", "Chunk bytes: boot", "peak"];

const heapCells = ({ boot, peak }) => [boot.slots, peak.slots, boot.chunkBytes, peak.chunkBytes].map(whole);
const describeHeap = ({ slots, chunkBytes }) => `${whole(slots)} slots, ${whole(chunkBytes)} chunk bytes`;
const target = (what, result, isMet) => [what, result, isMet ? "met" : "**missed**"];

/** The module whose manifest links a file, such as "usb/classes/hid"; undefined for any other file. */
function moduleOf(path) {
  const folder = posix.dirname(path.replace(/^redroot\//, "")).replace(/\/native$/, "");
  const isModule = folder.startsWith("modules/") && existsSync(join(PACKAGE_ROOT, folder, "manifest.json"));
  return isModule && !folder.endsWith("testing") ? folder.slice("modules/".length) : undefined;
}

function bytecodeOf(firmware, isCounted) {
  return sum([...bytecodeSizes(firmware.tmp)].filter(([name]) => isCounted(name)).map(([, size]) => size));
}

function nativeCodeOf(firmware, module) {
  const sizes = nativeSizes(firmware.tmp);
  const files = nativeFiles(/\.c$/).filter((path) => moduleOf(portablePath(PACKAGE_ROOT, path)) === module);
  return sum(files.map((path) => sizes.get(`${basename(path)}.o`)));
}

async function moduleTable(firmware) {
  const rows = [];
  for (const module of [...new Set([...firmware.modules.keys()].map(moduleOf))].filter(Boolean).sort()) {
    const flash = [bytecodeOf(firmware, (name) => moduleOf(name) === module), nativeCodeOf(firmware, module)];
    const heap = WITHOUT_PROBE.includes(module)
      ? HEAP_HEADS.map(() => "")
      : heapCells(await measureProbe(firmware, module));
    rows.push([`\`${module}\``, ...flash.map(whole), ...heap]);
  }
  return table(["Module", "Bytecode", "C", ...HEAP_HEADS], rows);
}

function exampleTable(firmware, examples) {
  const rows = [...examples].map(([name, figures]) => {
    // The chip's host brings the console.
    const files = reachable(firmware.modules, [mainOf(name), "redroot/modules/console/index"]);
    const modules = new Set([...files].map(moduleOf).filter(Boolean));
    const own = bytecodeOf(firmware, (file) => file.startsWith(`app/examples/${name}/`));
    const library = bytecodeOf(firmware, (file) => modules.has(moduleOf(file)));
    return [`\`${name}\``, whole(own), whole(library), ...heapCells(figures), figures.stackSlots];
  });
  return table(["Example", "Bytecode: own", "Redroot's", ...HEAP_HEADS, "Stack slots"], rows);
}

async function ramTargets(firmware, examples) {
  const { boot, end } = await measureProbe(firmware, "log and trace");
  const kept = Math.max(boot.slots, end.slots) - 2 * BUFFER_SLOTS;
  const rows = [
    target(
      `Log and trace keep at most ${LOG_AND_TRACE_SLOTS} slots beyond their buffers`,
      `${kept} slots`,
      kept <= LOG_AND_TRACE_SLOTS,
    ),
  ];
  for (const name of ["dongle", "sensor"]) {
    const { peak } = examples.get(name);
    const isBelow = peak.slots < HALF_MACHINE.slots && peak.chunkBytes < HALF_MACHINE.chunkBytes;
    rows.push(target(`The ${name} peaks below ${describeHeap(HALF_MACHINE)}`, describeHeap(peak), isBelow));
  }
  const stack = Math.max(...[...examples.values()].map((it) => it.stackSlots));
  return [
    ...rows,
    target(
      `Every example's stack fits ${CHIP_STACK_SLOTS} slots`,
      `${stack} slots`,
      stack <= CHIP_STACK_SLOTS,
    ),
  ];
}

async function soakTarget(firmware) {
  const checks = (await run(firmware, "soak", HALF_MACHINE))?.checks.map(describeHeap) ?? [];
  const isFlat = new Set(checks).size === 1;
  const result = isFlat ? `${checks[0]} after each tenth` : checks.join("; ") || "memory ran out";
  return target("A million log calls and a million packets leave the heap flat", result, isFlat);
}

async function flashFigures(firmware) {
  const formats = realFormats(firmware.tokens);
  const { text, untokenized, tokenized } = await measureFlash(formats);
  const total = (build) => sum(Object.values(build));
  const row = (name, of) => [name, ...[text, untokenized, tokenized].map((build) => whole(of(build)))];
  const rows = [
    row("The app's bytecode", (build) => build.app),
    row("The logger's bytecode", (build) => build.logger),
    row("The logger's C", (build) => build.native),
    row("Preloaded objects and names, XS's own included", (build) => build.preloaded),
    row("Total", total),
  ];
  const saved = total(text) - total(tokenized);
  const perLine = (text.app - tokenized.app) / LINES;
  const breakEven = 100 * Math.round((LINES - saved / perLine) / 100);
  const length = sum(formats.map((format) => format.length)) / formats.length;
  return {
    table: table([`Bytes for ${LINES} lines`, "Minimal text logger", "Redroot, as text", "Tokenized"], rows),
    note:
      `The lines repeat ${formats.length} formats of ${whole(length)} characters on average. Against the minimal ` +
      `logger a tokenized line saves ${whole(perLine)} bytes, so the two break even at about ${whole(breakEven)} ` +
      `lines. In an app that has Redroot anyway, tokenizing saves ${whole(total(untokenized) - total(tokenized))} bytes.`,
    target: target(
      `Tokenizing ${LINES} lines saves flash, net of Redroot's code`,
      `${whole(Math.abs(saved))} bytes ${saved > 0 ? "saved" : "lost"}`,
      saved > 0,
    ),
  };
}

export async function footprint(): Promise<string> {
  if (!SDK) return "Skipped: MODDABLE does not name a Moddable SDK.";
  const firmware = await buildFirmware();
  const examples = new Map();
  for (const name of EXAMPLES) examples.set(name, await measureExample(firmware, name));
  const flash = await flashFigures(firmware);
  const targets = [...(await ramTargets(firmware, examples)), await soakTarget(firmware), flash.target];
  return [
    table(["Target", "Result", ""], targets),
    exampleTable(firmware, examples),
    await moduleTable(firmware),
    flash.table,
    flash.note,
  ].join("\n\n");
}
