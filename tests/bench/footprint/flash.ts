// The flash that one app takes with tokenized logs, and with the least that would print them as text.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { mcconfig, readManifest, writeManifest } from "../../moddable/sdk.js";
import { bytecodeSizes, nativeSizes, preloadedSize, sum, writePreloader } from "./linker.js";

export const LINES = 500;
const FILES = 10;
const LEVELS = ["debug", "info", "info", "warn", "error"];
const CONVERSION = /%%|%[-+ #0]*(\d*)(?:\.(\d+))?l*([a-z])/gi;

/** It has no buffer, no levels to set and no transport. */
const TEXT_LOGGER = `class Logger {
  constructor(module) { this.module = module; }
  print(level, text) { trace(\`\${Date.now()} \${level} \${this.module}: \${text}\\n\`); }
  debug(text) { this.print("DBG", text); }
  info(text) { this.print("INF", text); }
  warn(text) { this.print("WRN", text); }
  error(text) { this.print("ERR", text); }
}
export function logger(module) { return Object.freeze(new Logger(module)); }`;

/** The formats of the project's own log calls, with nested tokens as the strings that they stand for. */
export function realFormats(tokens) {
  return [...tokens.entries()]
    .map((entry) => /^■msg♦(.*?)■.*file♦(?!tests\/)/s.exec(entry.text)?.[1])
    .filter(Boolean)
    .map((format) => format.replace(/\$(\{.*?\})?#%08x/g, "%s"));
}

const valueFor = (conversion) => (conversion === "s" ? "name" : "value");

function printfArguments(format) {
  const conversions = [...format.matchAll(CONVERSION)].map((match) => match[3]).filter(Boolean);
  return [JSON.stringify(format), ...conversions.map(valueFor)].join(", ");
}

/** A template literal that prints the same. */
function templateArgument(format) {
  const text = format.replace(/[`\\$]/g, "\\$&").replace(CONVERSION, (_, width, precision, conversion) => {
    if (!conversion) return "%";
    const style = { x: ".toString(16)", f: `.toFixed(${precision ?? 6})` }[conversion.toLowerCase()] ?? "";
    const value = valueFor(conversion) + style;
    return width ? `\${${style ? value : `String(${value})`}.padStart(${width}, "0")}` : `\${${value}}`;
  });
  return `\`${text}\``;
}

/** Writes the app's files, and gives their names. */
function writeParts(folder, formats, isRedroot) {
  return Array.from({ length: FILES }, (_, part) => {
    const calls = Array.from({ length: LINES / FILES }, (_, line) => {
      const index = part * (LINES / FILES) + line;
      const args = (isRedroot ? printfArguments : templateArgument)(formats[index % formats.length]);
      return `  log.${LEVELS[index % LEVELS.length]}(${args});`;
    });
    const lines = [
      `import { logger } from "${isRedroot ? "redroot/log" : "logger"}";`,
      `const log = logger("PART${part}");`,
      `export function work(${isRedroot ? "value: number, name: string" : "value, name"}) {`,
      ...calls,
      "}",
    ];
    writeFileSync(join(folder, `part${part}.${isRedroot ? "ts" : "js"}`), lines.join("\n"));
    return `part${part}`;
  });
}

/** For `sim`, because a headless build does not strip as the chip's does. It is never run. */
async function build(name, formats, { logManifest, files = {} }) {
  const folder = join(temporaryFolder(), name);
  mkdirSync(folder);
  const parts = writeParts(folder, formats, Boolean(logManifest));
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  const preload = writePreloader(folder, parts);
  const own = [preload, ...parts, ...(logManifest ? [] : ["logger"])];
  writeManifest(folder, {
    include: ["$(MODDABLE)/examples/manifest_base.json", logManifest ?? []].flat(),
    build: { REDROOT: PACKAGE_ROOT },
    typescript: readManifest(PACKAGE_ROOT).typescript,
    modules: { "*": own.map((each) => `./${each}`) },
    preload,
  });

  const { tmp } = await mcconfig(folder, "sim");
  const bytecode = bytecodeSizes(tmp);
  const app = sum(parts.map((part) => bytecode.get(part)));
  const isLogger = ([module]) => module === "logger" || module.startsWith("redroot/");
  const logger = sum([...bytecode].filter(isLogger).map(([, size]) => size));
  return { app, logger, preloaded: preloadedSize(tmp), native: sum(nativeSizes(tmp).values()) };
}

/** Gives the bytes of the app's bytecode, the logger's, the preloaded objects and native code, for each. */
export async function measureFlash(formats) {
  const logManifest = join(PACKAGE_ROOT, "modules/log/manifest.json");
  return {
    text: await build("footprint-text", formats, { files: { "logger.js": TEXT_LOGGER } }),
    untokenized: await build("footprint-untokenized", formats, {
      logManifest,
      files: { "redroot.config.mjs": "export default { log: { tokenize: false } };" },
    }),
    tokenized: await build("footprint-tokenized", formats, { logManifest }),
  };
}
