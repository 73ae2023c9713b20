// Runs generated programs on XS twice, compiled and not, and decodes what each run did.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { hash } from "../../../../modules/tokenizer/hash.js";
import { COUNTER_FORMAT, EventType, TRACE_DOMAIN, siteText } from "../../../../modules/trace/format.js";
import { toChromeEvent } from "../../../../tools/decode/chrome-trace.js";
import { Detokenizer } from "../../../../tools/decode/index.js";
import { TraceDecoder } from "../../../../tools/decode/trace-events.js";
import { buildEngine } from "../../../../tools/simulator/engine.js";
import { Image } from "../../../../tools/simulator/image.js";
import { Machine } from "../../../../tools/simulator/machine.js";
import { readLines } from "../../../../tools/simulator/text.js";
import { temporaryFolder } from "../../../../tools/temporary.js";
import { Database } from "../../../../tools/tokens/index.js";
import { folderWith } from "../../../support/command.js";
import { REFERENCE_FORMATS } from "./calls.js";
import { moduleOf } from "./programs.js";

export const DEVICE = fileURLToPath(new URL("device.js", import.meta.url));

/** Every token that the reference can make at run time, worked out without the compiler. */
function referenceTokens() {
  const entry = (domain) => (text) => ({ token: hash(text), domain, text, removed: undefined });
  const sites = Object.values(EventType).flatMap((type) =>
    ["a", "b"].flatMap((label) =>
      ["", "g", label].flatMap((group) =>
        [undefined, "hex", COUNTER_FORMAT].flatMap((format) =>
          ["MAIN", "ÖTHER"].map((module) => siteText({ type, flags: 0, module, group, label, format })),
        ),
      ),
    ),
  );
  return new Database([
    ...sites.map(entry(TRACE_DOMAIN)),
    ...["", "units"].flatMap((it) => REFERENCE_FORMATS.map(entry(it))),
  ]);
}

/** Gives the function that turns one printed line into what a user would see of it. */
function decoderOf(database) {
  const detokenizer = new Detokenizer(database);
  const traces = new TraceDecoder({ database });
  const bytesOf = (hex) => new Uint8Array(Buffer.from(hex, "hex"));
  return ([kind, ...fields]) => {
    if (kind === "text") return [["log", ...fields]];
    if (kind === "token") {
      // The token and its arguments alone, as on a Base64 line.
      const log = detokenizer.decodeLog(bytesOf(fields.pop()));
      return (log?.rows ?? [log?.message]).map((row) => ["log", ...fields, row, log?.module]);
    }
    if (kind === "event") {
      const event = traces.decodeEvent(bytesOf(fields[0]));
      return [[kind, event && { ...toChromeEvent(event), ts: 0 }]];
    }
    if (kind !== "message" || !fields[2]) return [[kind, ...fields]];
    // The reference hashes a template once it is filled in, so only the hashes of the texts can be compared.
    const [domain, status, hex] = fields;
    const text = detokenizer.decode(bytesOf(hex), domain);
    return [[kind, status, text === undefined ? Buffer.from(hex, "hex").readUInt32LE() : hash(text)]];
  };
}

async function run(image, name, database) {
  const ports = new Map([["console", (stream) => stream.resume()]]);
  const options = new Map([["console", "base64"]]);
  const machine = new Machine({ engine: await buildEngine(), image, main: name, ports, options });
  const decode = decoderOf(database);
  const results = [];
  readLines(machine.output, (line) => {
    const fields = JSON.parse(line);
    if (fields[0] === "program" || fields[0] === "end") results.push([]);
    else results.at(-1).push(...decode(fields).map((it) => JSON.stringify(it)));
  });
  assert.equal(await machine.ended, undefined);
  return results.slice(0, -1);
}

/** For each program, the lines of what it did: compiled, and in the reference. */
export async function runBothWays(programs) {
  const root = folderWith({ "main.ts": moduleOf(programs, DEVICE) });
  const image = new Image(temporaryFolder(), {
    entries: [join(root, "main.ts")],
    root,
    config: {},
    typeCheck: false,
    // A mock would leave most calls as they are, and so nothing to compare.
    onWarning: ({ message }) => assert.doesNotMatch(message, /^this is not the/),
  });
  const [main] = image.modules;

  // TypeScript alone compiles the reference, which takes its TRY from the device's file.
  const device = posix.relative(
    "app",
    main.imports.find((name) => name.endsWith("/device")),
  );
  const source = moduleOf(programs, `./${device}.js`)
    .replace('{ TRY } from "redroot/status"', `{ referenceTry as TRY } from "./${device}.js"`)
    .replace(/"redroot\/(\w+)"/g, '"../redroot/modules/$1/index.js"');
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.Preserve };
  const entry = image.addMain(main.name);
  const compiled = await run(image, entry, image.tokens);
  writeFileSync(
    join(image.folder, `${main.name}.js`),
    ts.transpileModule(source, { compilerOptions }).outputText,
  );
  return { compiled, reference: await run(image, entry, referenceTokens()) };
}
