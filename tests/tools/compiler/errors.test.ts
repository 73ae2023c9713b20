import assert from "node:assert/strict";
import { join } from "node:path";
import { loadConfig } from "../../../tools/compiler/config.js";
import { openApp } from "../../../tools/compiler/program.js";
import { folderWith, redroot } from "../../support/command.js";
import { PRELUDE, problemsOf } from "./support.js";

const HEAD = `${PRELUDE} import { Status, TRY, ignoreError, type StatusWithSize } from "redroot/status";
import { tokenizeFmtToBuffer, tokenizeString, tokenizeToBuffer, tokenizer } from "redroot/tokenizer";
declare const text: string, n: number, bytes: Uint8Array; declare function run(): Status; declare function later(): Promise<StatusWithSize>;`;
const FIRST_LINE = 4;

/** Compiles the cases as one file. Each is a line, the text at which its error must point, and the message. */
function expectErrors(cases, config) {
  const problems = problemsOf({ "main.ts": [HEAD, ...cases.map(([line]) => line)].join("\n") }, config);
  const expected = cases.flatMap(([line, at, message], index) =>
    at ? `${FIRST_LINE + index}:${line.indexOf(at) + 1} ${message}` : [],
  );
  assert.deepEqual(
    problems.map((problem, at) => (problem.startsWith(expected[at]) ? expected[at] : problem)),
    expected,
  );
}

describe("compile errors", () => {
  it("name the place of a wrong format or argument", () => {
    expectErrors([
      ['log.info("%d and %d", 1);', '"%d', "the format takes 2 arguments, but the call has 1"],
      ['log.info("%d", 1, 22);', "22", "the format takes 1 argument, but the call has 2"],
      ['log.info("%d", text);', "text", "%d takes a number, but this is string"],
      ['log.info("a " + "%f", "55");', '"55', "%f takes a number, but this is string"],
      ['log.info("%d", 1n);', "1n", "%d takes a number, but this is bigint; a bigint needs ll"],
      ['log.info("%*d", text, 1);', "text", "the * of %*d takes a number"],
      [
        'log.info("%f", n > 0 ? n : undefined);',
        "n > 0",
        "%f takes a number, but this is number | undefined",
      ],
      ['log.info("%n", n);', '"%n', '"%n" is not a printf conversion; write %% for a percent sign'],
      ['log.info("100%");', '"100', '"%" is not a printf conversion'],
      ['log.info("a ■file♦b");', '"a', 'a decoder would take "■file♦" for the end'],
      ["log.info(text);", "text", "the format must be constant"],
      ['log.info("v=" + n);', '"v=', "the format must be constant"],
      ["log.info(`${text} %d`, n);", "`", "the format must be constant"],
      ['log.info("%d", ...([1] as [number]));', "...", "arguments cannot be spread"],
      [`log.info("${"%d".repeat(15)}"${", 1".repeat(15)});`, '"%d', "a message takes at most 14 arguments"],
      [
        `log.everyN(2, 5, "${"%d".repeat(14)}"${", 1".repeat(14)});`,
        '"%d',
        "a message takes at most 14 arguments",
      ],
      ['(n ? log.info : log.warn)("x");', "(n", "this call's level is not known"],
      ['tokenizeFmtToBuffer(bytes, "{} {}", 1);', '"{}', "the format takes 2 arguments"],
      ['tokenizeFmtToBuffer(bytes, "{name}", 1);', '"{n', '"{name}" is not a supported placeholder'],
      ['tokenizeFmtToBuffer(bytes, "{:x}", text);', "text", "this placeholder takes a number"],
      ['tokenizeFmtToBuffer(bytes, "}");', '"}', '"}" has no partner'],
      ['log.hexdump(2, "rx", text);', "text", "hexdump takes a level, a label, and a view"],
      ["log.hexdump(2, bytes, bytes);", "bytes", "hexdump takes a level"],
      ['log.hexdump(2, "rx", bytes, 4);', "4", "hexdump takes a level"],
      ['log.hexdump("rx", bytes);', "log", "expected at least 3 arguments"],
      ["tokenizeString(text);", "text", "only a constant string can be tokenized"],
      [
        'tokenizer({ domain: text }).tokenizeString("x");',
        "tok",
        "the tokenizer's domain and mask must be literals",
      ],
      ['tokenizer({ domain: "a-b" }).tokenizeString("x");', "tok", 'the domain "a-b" may hold only'],
      ["const wrong: number = text;", "wrong", "Type 'string' is not assignable"],
    ]);
  });

  it("name a TRY that cannot return", () => {
    expectErrors([
      ["TRY(run());", "TRY", "TRY must be inside a function"],
      ["class A { constructor() { TRY(run()); } }", "TRY", "TRY must be inside a function"],
      ["function a(): void { TRY(run()); }", "TRY", "TRY returns a Status, but this function returns void"],
      [
        "function b(): number { TRY(run()); return 1; }",
        "TRY",
        "TRY returns a Status, but this function returns number",
      ],
      ["function c(): Status { String(TRY(run())); return 0; }", "TRY", "TRY must be a whole statement"],
      ["async function d(): Promise<Status> { TRY(later()); return 0; }", "later", "this is a promise"],
      [
        "function* f(): Generator<number, void> { TRY(run()); }",
        "TRY",
        "TRY returns a Status, but this function returns void",
      ],
      ["function* g(): Generator<number, Status> { TRY(run()); return Status.OK; }"],
      ["function* h() { TRY(run()); yield 1; return Status.OK; }"],
      [
        "async function* i(): AsyncGenerator<number, StatusWithSize> { return TRY(await later()) as never; }",
        "TRY",
        "TRY must be a whole",
      ],
      ["function e() { TRY(run()); return Status.OK; }"],
    ]);
  });

  it("name a dropped status, when asked to", () => {
    const cases = [
      ["run();", "run", "this status is dropped"],
      ['tokenizeToBuffer(bytes, "x");', "tok", "this status is dropped"],
      ["await later();", "await", "this status is dropped"],
      ["ignoreError(run()); const kept = run(); Math.abs(1);"],
    ];
    expectErrors(cases, { checkDroppedStatus: true });
    expectErrors(cases.map(([line]) => [line]));
  });

  it("name both places of a token collision", () => {
    const use = (format, arg) =>
      `import { tokenizeToBuffer } from "redroot/tokenizer";\ntokenizeToBuffer(new Uint8Array(9), "${format}", ${arg});`;
    const [problem, ...others] = problemsOf({
      "main.ts": `${use("becgcf %d", 1)} import "./b.js";`,
      "b.ts": use("jzkjjt %s", '""'),
    });
    assert.match(
      problem,
      /^2:1 token collision: "jzkjjt %s" and "becgcf %d" \(.*main\.ts:2:1\) both hash to 97725ab4/,
    );
    assert.deepEqual(others, []);
  });

  it("name an import that is missing, private or not in the simulator", () => {
    const problems = problemsOf({
      "main.ts": 'import "./gone.js";\nimport "redroot/log/ring";\nimport "pins/digital";',
    });
    assert.deepEqual(
      problems.map((problem) => problem.split(";")[0]),
      ['1:8 cannot find "./gone.js"', '2:8 cannot find "redroot/log/ring"', '3:8 cannot find "pins/digital"'],
    );
  });

  it("reach the command's user with file, line and column", () => {
    const cwd = folderWith({ "app/main.ts": `${PRELUDE}\nlog.info("%d");` });
    const { status, stdout, stderr } = redroot(["sim", "app/main.ts"], { cwd });
    assert.deepEqual([status, stdout], [1, ""]);
    assert.match(stderr, /^app\/main\.ts:2:10: error: the format takes 1 argument/m);
  });

  it("name a wrong setting", async () => {
    const load = (text) => loadConfig(join(folderWith({ "redroot.config.mjs": text }), "src"));
    assert.deepEqual(await load('export default { log: { level: "warn" } }'), { log: { level: "warn" } });
    await assert.rejects(load("export default { log: { levle: 1 } }"), /log\.levle is not a setting/);
    await assert.rejects(
      load('export default { log: { modules: { A: "loud" } } }'),
      /modules\.A must be one of debug/,
    );
    await assert.rejects(load("export default {"), /cannot load .*redroot\.config\.mjs/);
  });
});

describe("typed formats", () => {
  it("show a mismatch to TypeScript alone, as an editor runs it", () => {
    const good = [
      'log.info("%d %5.2f %s %% %llu %c %*d", 1, 2.5, "s", 5n, 65, 3, 4);',
      "log.info(`${n}% done, ${text}`);",
      "declare const some: 1 | 2, on: boolean; const five = 5; log.info(`${some}%free`); log.info(`${on}%s`); log.info(`${five}%d`);",
      'tokenizeToBuffer(bytes, `${five}%d`); tokenizeFmtToBuffer(bytes, `${some}{}`); log.info("%s %s", 1, new Error());',
      "declare const none: never; log.info(`a ${none}`); log(2, 0, `${n} ${none}`); log.everyN(2, 2, `${none}`);",
      'tokenizeToBuffer(bytes, `${none}`); log.info("%d %s", none, none); tokenizeFmtToBuffer(bytes, "{}", none);',
      "const level = 87; log.info(`${level}% full`);",
      'tokenizeFmtToBuffer(bytes, "{{ {} {:x} }}", "s", 1);',
    ];
    const bad = [
      'log.info("%d %d", 1);',
      'log.info("%d", "s");',
      'log.info("%d", 1n);',
      'log.info("x", 1);',
      'log(2, 0, "%.1f", "s");',
      'tokenizeFmtToBuffer(bytes, "{} {}", 1);',
      'tokenizeFmtToBuffer(bytes, "{:x}", "s");',
    ];
    const main = join(folderWith({ "main.ts": [HEAD, ...good, ...bad].join("\n") }), "main.ts");
    const { program } = openApp([main], "simulator");
    const file = program.getSourceFile(main);
    const lines = program
      .getSemanticDiagnostics(file)
      .map(({ start }) => file.text.split("\n")[file.getLineAndCharacterOfPosition(start).line]);
    assert.deepEqual(lines, bad);
  });
});
