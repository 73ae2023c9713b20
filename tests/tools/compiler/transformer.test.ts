import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { TraceMap, originalPositionFor } from "@jridgewell/trace-mapping";
import redroot from "redroot/rollup";
import { rollup } from "rollup";
import ts from "typescript";
import { needsRewriting } from "../../../tools/compiler/library.js";
import { openApp } from "../../../tools/compiler/program.js";
import { createTransformer } from "../../../tools/compiler/transformer.js";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { folderWith } from "../../support/command.js";
import { PRELUDE, compileFiles, problemsOf } from "./support.js";

const messages = ({ texts }) =>
  texts.filter((text) => !text.includes("♦redroot/")).map((text) => /^■msg♦(.*?)■/.exec(text)[1]);

describe("the compiler", () => {
  it("finds calls by symbol, and leaves other people's alone", () => {
    const { code, texts } = compileFiles({
      "main.ts": `import { shared, make } from "./lib/index.js"; import * as all from "redroot/log"; import "./plain.js";
        shared.info("imported");
        make("RENAMED").warn("re-exported");
        all.logger("NAMESPACE")["error"]("indexed");
        const { info: say } = shared; say("destructured");
        class Driver { #log = shared; run() { this.#log.debug("field"); } }
        const log = { info(text: string) {} }; log.info("somebody else's");
        function TRY(value: number) {} TRY(1);`,
      "lib/index.ts": 'export * from "./shared.js"; export { logger as make } from "redroot/log";',
      "lib/shared.ts":
        'import { logger } from "redroot/log"; export const shared = logger("SHARED"); shared.info("at home");',
      "plain.js":
        'import { shared } from "./lib/shared.js"; export function f(n) { shared.info("from JavaScript %d", n); }',
    });
    const field = (message, module = "SHARED", file = "main.ts") =>
      `■msg♦${message}■module♦${module}■file♦${file}`;
    assert.deepEqual(
      texts.sort(),
      [
        field("imported"),
        field("re-exported", "RENAMED"),
        field("indexed", "NAMESPACE"),
        field("destructured"),
        `${field("field")}■function♦Driver.run`,
        field("at home", "SHARED", "lib/shared.ts"),
        `${field("from JavaScript %d", "SHARED", "plain.js")}■function♦f`,
      ].sort(),
    );
    assert.match(code, /log\.info\("somebody else's"\)[^]*TRY\(1\)/);
  });

  it("leaves no log text in the code, not even in the constants that held it", () => {
    const { code, texts } = compileFiles({
      "main.ts": `${PRELUDE} const A = "secret one", B = A + " secret two", kept = "kept";
        log.info(B + " %d", 1); log.info(\`secret \${A} \${Date.now()}\`); log.info(kept); trace(kept);`,
    });
    assert.doesNotMatch(code, /secret/);
    assert.match(code, /const kept = "kept"/);
    assert.equal(texts.length, 4);
  });

  it("gives the same tokens and code wherever the checkout lies", () => {
    const files = {
      "src/main.ts": `${PRELUDE} log.info("x"); import "../100%/b.js";`,
      "100%/b.ts": `${PRELUDE} log.info("y");`,
    };
    const first = compileFiles(files);
    assert.deepEqual(compileFiles(files), first);
    assert.deepEqual(first.texts, [
      "■msg♦x■module♦APP■file♦src/main.ts",
      "■msg♦y■module♦APP■file♦100%%/b.ts",
    ]);
  });

  it("names the nearest function that has a name", () => {
    const { texts } = compileFiles({
      "main.ts": `${PRELUDE} log.info("0"); export function outer() { [1].forEach(() => log.info("1")); }
        export const arrow = () => log.info("2"), object = { method() { log.info("3"); }, ["a" + 1]() { log.info("4"); } };
        export class Imu { constructor() { log.info("5"); } get #size() { return log.info("6"); } onData = () => log.info("7"); }`,
    });
    assert.deepEqual(
      texts.map((text) => text.split("■function♦")[1]),
      [undefined, "outer", "arrow", "method", undefined, "Imu.constructor", "Imu.#size", "Imu.onData"],
    );
  });

  it("makes one call with no temporaries of a log whose logger and values it can trust", () => {
    const { code } = compileFiles({
      "main.ts": `${PRELUDE} export function f(a: number, b: number) { log.info("%d %d", a, b); log.info(\`\${a} \${b}\`); }`,
    });
    assert.match(code.replace(/\s/g, ""), /f\(a,b\)\{(__redrootLog\.write\w*\((-?\d+,)+a,b\);){2}\}$/);
  });

  it("leaves a file's own globalThis alone", () => {
    assert.match(compileFiles({ "main.ts": `${PRELUDE} log.info("x");` }).code, /^globalThis\./m);
    const { code } = compileFiles({ "main.ts": `${PRELUDE} export const globalThis = {}; log.info("x");` });
    assert.doesNotMatch(code, /globalThis\./);
  });

  it("keeps the names of two enums of one name apart", () => {
    const use = (members) => `${PRELUDE} enum State { ${members} } log.info("%s", State[Date.now()]);`;
    const { tokens } = compileFiles({
      "main.ts": `${use("Idle, Old = 5, Busy = 5")} import "./b.js";`,
      "b.ts": use("Off, Error = -1"),
    });
    const names = tokens.filter(({ domain }) => domain.startsWith("State_"));
    assert.deepEqual(
      names.map(({ token, text }) => [token, text]),
      [
        [0, "Idle"],
        [5, "Busy"],
        [0, "Off"],
        [0xffffffff, "Error"],
      ],
    );
    assert.equal(new Set(names.map(({ domain }) => domain)).size, 2);
  });

  it("has nothing to rewrite in the library files that it skips", () => {
    const files = ["modules", "hosts"].flatMap((area) =>
      readdirSync(join(PACKAGE_ROOT, area), { recursive: true }).map((name) =>
        join(PACKAGE_ROOT, area, name),
      ),
    );
    const skipped = files.filter(
      (file) => /(?<!alias|\.d)\.ts$/.test(file) && !needsRewriting(file, readFileSync(file, "utf8")),
    );
    assert.ok(skipped.length > 100);
    const { program } = openApp(skipped, "simulator");
    const found = [];
    // A module's name is put in the database by its log calls too.
    const onToken = (token) => (token.domain === "" || token.domain === "trace" ? found.push(token) : 0);
    const transformer = createTransformer(program, {
      root: ".",
      config: {},
      onToken,
      onProblem: (it) => found.push(it),
    });
    ts.transform(
      skipped.map((file) => program.getSourceFile(file)),
      [transformer],
    );
    assert.deepEqual(found, []);
  });
});

describe("compile-time filters", () => {
  const app = {
    "main.ts": `${PRELUDE} const usb = logger("USB"); const PII = 1 << 5; declare function costly(): number;
      log.debug("debug %d", costly()); log.info("info"); log.error("error");
      usb.debug("usb debug"); log(Level.ERROR, PII | 1, "private %d", costly());`,
  };

  it("go by level and by module", () => {
    assert.deepEqual(messages(compileFiles(app, { log: { level: "error", modules: { USB: "debug" } } })), [
      "error",
      "usb debug",
      "private %d",
    ]);
  });

  it("go by a rule, which sees all the flags, and leave nothing of a call", () => {
    const compiled = compileFiles(app, {
      log: { enableIf: (level, flags, module) => level >= 2 && !(flags & 32) && module === "APP" },
    });
    assert.deepEqual(messages(compiled), ["info", "error"]);
    assert.doesNotMatch(compiled.code, /costly/);
  });

  it("show a rule the flags of the logger", () => {
    const source = `${PRELUDE} const own = logger("OWN", { flags: 1 << 5 }); own.info("private"); own(2, 0, "public");
      own.hexdump(2, "private", new ArrayBuffer(1)); export class A { readonly log = own; run() { this.log.info("private"); } }`;
    const compiled = compileFiles({ "main.ts": source }, { log: { enableIf: (_, flags) => !(flags & 32) } });
    assert.deepEqual(messages(compiled), ["public"]);
  });

  it("leave no trace of a level that is off, in any position", () => {
    const source = `${PRELUDE} declare const on: boolean; if (on) log.info("a"); else log.warn("b"); const f = () => log.error("c");`;
    const { code, texts } = compileFiles({ "main.ts": source }, { log: { level: "off" } });
    assert.deepEqual(texts, []);
    assert.match(code.replace(/\s/g, ""), /if\(on\);else;constf=\(\)=>void0;$/);
  });

  it("still check a call that they remove, and refuse flags that a rule cannot judge", () => {
    const source = `${PRELUDE}\nlog.debug("%d" + "");\nlog(4, Date.now(), "x");`;
    const problems = problemsOf({ "main.ts": source }, { log: { level: "info", enableIf: () => true } });
    assert.deepEqual(
      problems.map((problem) => problem.slice(0, 26)),
      ["2:11 the format takes 1 ar", "3:8 flags must be constant"],
    );
  });

  it("can leave the text in", () => {
    const { code, texts } = compileFiles(app, { log: { tokenize: false, level: "info" } });
    assert.deepEqual(texts, []);
    assert.match(code, /log\.info\("info"\)/);
    assert.doesNotMatch(code, /debug/);
  });
});

describe("the rollup plugin", () => {
  async function bundle(source, options) {
    const root = folderWith({ "main.ts": source });
    const build = await rollup({ input: join(root, "main.ts"), plugins: [redroot({ root, ...options })] });
    return (await build.generate({ sourcemap: "hidden" })).output;
  }

  it("bundles tokenized code that runs, with its database and a right source map", async () => {
    const output =
      await bundle(`import { Status, TRY } from "redroot/status"; import { tokenizeToBuffer } from "redroot/tokenizer";
      interface Erased {}
      export function run(bytes: Uint8Array): Status {
        TRY(tokenizeToBuffer(bytes, "The answer is %d", 42));
        throw new Error("marker");
      }`);
    const [{ code, map }] = output;
    assert.doesNotMatch(code, /The answer/);
    assert.match(
      output.find(({ fileName }) => fileName === "tokens.csv").source,
      /^[0-9a-f]{8}, {10},"","The answer is %d"$/m,
    );
    const { run } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
    assert.equal(run(new Uint8Array(4)), 11);
    const lines = code.split("\n");
    const line = lines.findIndex((text) => text.includes("marker"));
    const place = originalPositionFor(new TraceMap(map.toString()), {
      line: line + 1,
      column: lines[line].indexOf("throw"),
    });
    assert.deepEqual([place.source.endsWith("main.ts"), place.line, place.column], [true, 5, 8]);
  });

  it("fails the build at the place of a fault", async () => {
    await assert.rejects(bundle(`${PRELUDE}\nlog.info("%d");`), /main\.ts:2:10: the format takes 1 argument/);
  });
});
