import assert from "node:assert/strict";
import { folderWith, redroot } from "../../support/command.js";
import { PRELUDE, compileFiles } from "./support.js";

const HEAD = `${PRELUDE} import type { Logger } from "redroot/log"; import { type Tracer, tracer } from "redroot/trace";
import { tokenizeString } from "redroot/tokenizer"; import { plain, untyped } from "./plain.js"; const events = tracer("APP");
interface Sink { info(text: string): void } declare function take<T>(value: T): void;`;
const PLAIN =
  'import { logger } from "redroot/log"; export const plain = logger("JS"); export function untyped(to) {}';

/** Compiles the lines as one file, and gives each warning with its line. */
function compileLines(lines) {
  const warnings = [];
  const onWarning = ({ line, message }) => warnings.push([lines[line - 4], message]);
  return {
    ...compileFiles({ "main.ts": [HEAD, ...lines].join("\n"), "plain.js": PLAIN }, {}, { onWarning }),
    warnings,
  };
}

describe("a call that could stay text", () => {
  it("is tokenized whenever its type leads to a Logger or a Tracer", () => {
    const { code, warnings } = compileLines([
      'export function a<L extends Logger>(to: L) { to.info("secret"); to(2, 0, "secret"); to.hexdump(2, "secret", new ArrayBuffer(1)); }',
      'interface Mine extends Logger { extra?: 1 } export function b(to: Mine) { to.info("secret"); to(2, 0, "secret"); }',
      'export function c(to: Pick<Logger, "warn">, both: Logger & { extra: 1 }) { to.warn("secret"); both(2, 0, "secret"); }',
      'export function d<T extends Tracer<"APP">>(to: T) { to.instant("secret"); }',
      'plain.info("secret"); a(log); b(log); c(log, log as never); d(events); take(log); take<unknown>(log); take(log as any);',
      'const { INF } = log, [first, { warn }] = [log, log], { to } = { to: log }; INF("secret"); first.info("secret"); warn("secret"); to.info("secret");',
      'const { hexdump } = log; hexdump(2, "secret", new ArrayBuffer(1));',
      'export let inferred = log; export function e(own: Omit<Logger<"APP">, "hexdump"> & Logger<"APP">["log"]) { inferred = own; }',
      'export const kept: { log?: Logger; say: Logger["info"] } = { log, say: log.info };',
    ]);
    assert.doesNotMatch(code, /secret/);
    assert.deepEqual(warnings, []);
  });

  it("draws a warning where its logger, tracer or method takes another type", () => {
    const lines = [
      "export const a: Sink = log;",
      "take<Sink | undefined>(log);",
      "export const b = (): Sink => log;",
      "export const c: { log: Sink } = { log };",
      "export const d: Sink[] = [log];",
      "export const e = log as Sink;",
      "export const f: any = log;",
      "untyped(log);",
      "export const g: (text: string) => void = log.info;",
      "export const h: { instant(label: string): void } = events;",
      '["x"].map(tokenizeString);',
      'log.info.call(undefined, "x");',
    ];
    const { warnings } = compileLines(lines);
    assert.deepEqual(
      warnings.map(([line]) => line),
      lines,
    );
    assert.match(warnings[0][1], /^calls through the type Sink are not tokenized/);
  });

  it("draws a warning, and keeps the value, where only a type says what a format or a label is", () => {
    const lines = [
      'export function a(format: "x %d") { log.info(format, 1); }',
      'export function b(label: "y") { events.scope(label, () => {}); }',
    ];
    const table =
      'const T = { format: "table %d" } as const; class C { static readonly F = "class"; } log.info(T.format, 1); log.info(C.F);';
    const { code, texts, tokens, warnings } = compileLines([...lines, table]);
    assert.deepEqual(
      warnings.map(([line]) => line),
      lines,
    );
    assert.match(code, /log\.info\(format, 1\)[^]*events\.scope\(label/);
    assert.ok(tokens.some(({ text }) => text.endsWith("|APP||y")));
    assert.deepEqual(
      texts.map((text) => text.split("■")[1]),
      ["msg♦table %d", "msg♦class"],
    );
  });

  it("is reported by the command, which goes on", () => {
    const cwd = folderWith({
      "main.ts": `${PRELUDE}\nconst sink: { info(text: string): void } = log;\nsink.info("x");`,
    });
    const { status, stdout, stderr } = redroot(["sim", "main.ts"], { cwd });
    assert.deepEqual([status, /INF APP x/.test(stdout)], [0, true]);
    assert.match(stderr, /^main\.ts:2:44: warning: calls through the type/m);
  });
});
