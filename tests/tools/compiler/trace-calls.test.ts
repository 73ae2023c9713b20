import assert from "node:assert/strict";
import { join } from "node:path";
import { compile } from "../../../tools/compiler/compile.js";
import { folderWith } from "../../support/command.js";

/** Compiles an app whose first line is line 2. */
function build(source, config = {}) {
  const root = folderWith({ "app.ts": `import { type Tracer, tracer } from "redroot/trace";\n${source}` });
  const { modules, tokens } = compile({
    root,
    config,
    entries: [join(root, "app.ts")],
    host: "simulator",
    typeCheck: false,
  });
  const code = modules[0].code.replace(/^(import|globalThis).*\n/gm, "").replace(/^;\n/gm, "");
  return { code, texts: tokens.filter(({ domain }) => domain === "trace").map(({ text }) => text) };
}

describe("compiling trace calls", () => {
  const app = `declare function next(): number; const trace = tracer("IMU"); const usb = tracer("USB");
    trace.start("calibrate", { group: "sensor", id: next() }); trace.counter("level", next());
    trace.scope("read", read); export const wrapped = trace.wrap("write", write);
    usb.instant("reset");`;

  it("leaves no name in the firmware, and drops a tracer that nothing needs", () => {
    const { code, texts } = build(app);
    assert.doesNotMatch(code, /calibrate|sensor|level|"read"|"write"|reset|USB/);
    assert.equal(texts.length, 11);
  });

  it("leaves only the traced code when tracing is compiled out", () => {
    assert.deepEqual(build(app, { trace: { enabled: false } }), {
      code: "read();\nexport const wrapped = write;\n",
      texts: [],
    });
  });

  it("still obeys ?., and passes the body no this, when tracing is compiled out", () => {
    const { code } = build(
      `export const run = (trace: Tracer<"IMU"> | null, box) => [trace?.scope("a", box.get), trace?.wrap("b", box.get)()];`,
      { trace: { enabled: false } },
    );
    const run = new Function(code.replace("export const run =", "return"))();
    const box = {
      get() {
        return this === box ? "this" : "ran";
      },
    };
    assert.deepEqual(
      [run({}, box), run(null, box)],
      [
        ["ran", "ran"],
        [undefined, undefined],
      ],
    );
  });

  it("leaves no scope when tracing is compiled out, though only a type says what its label is", () => {
    const source = `export const run = (label: "a", body) => tracer("IMU").scope(label, body);`;
    assert.doesNotMatch(build(source, { trace: { enabled: false } }).code, /scope/);
  });

  it("takes the module from the tracer, and has each of the app's modules ready for one that it must ask", () => {
    const { texts } = build(`const wide: Tracer = tracer("A"); wide.instant("known");
      export const run = (asked: Tracer<"B">) => asked.instant("asked");`);
    assert.deepEqual(
      texts.map((text) => text.split("|").slice(2).join()),
      ["A,,known", "B,,asked", "A,,asked"],
    );
  });

  it("skips the rest of a ?. chain with a call that is compiled out", () => {
    const source = `export const run = (trace: Tracer<"IMU"> | null) => trace?.instant("a").length;`;
    const { code } = build(source, { trace: { enabled: false } });
    assert.equal(new Function(code.replace("export const run =", "return"))()(null), undefined);
  });

  it("compiles single modules in or out", () => {
    const { texts } = build(app, { trace: { enabled: false, modules: { USB: true } } });
    assert.deepEqual(texts, ["PW_TRACE_EVENT_TYPE_INSTANT|0|USB||reset"]);
  });

  it("names the line of each call that it cannot tokenize", () => {
    const faults = [
      [`trace.instant("a|b")`, /cannot contain "\|"/],
      [`trace.instant("a", { flags: 256 })`, /from 0 to 255/],
      [`trace.instant("a", { flags: count })`, /flags must be a constant/],
      [`trace.instant("a", options)`, /object literal/],
      [`trace.instant("a", { ...options })`, /each given by name/],
      [`trace.instant(name, { data: count })`, /only one of/],
      [`trace.counter(name, count)`, /only one of/],
      [`trace.instant("a", { name, format: "x" })`, /name or data, not both/],
      [`trace.scope(name, () => 1)`, /label must be a constant/],
      [`anyModule.instant("a")`, /module is not known/],
    ];
    const head = `const trace = tracer("M"); declare const name: string, count: number, options: { id: 1 }, anyModule: Tracer;\n`;
    assert.throws(
      () => build(head + faults.map(([call]) => `${call};`).join("\n")),
      ({ problems }) => {
        assert.deepEqual(
          problems.map(({ line }) => line),
          faults.map((_, at) => at + 3),
        );
        problems.forEach(({ message }, at) => assert.match(message, faults[at][1]));
        return true;
      },
    );
  });
});
