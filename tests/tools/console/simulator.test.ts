import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { toCsv, readDatabase, Database } from "../../../tools/tokens/index.js";
import { folderWith, redroot, startRedroot } from "../../support/command.js";
import vectors from "../../vectors/trace.json" with { type: "json" };

const HEAD = `import { logger } from "redroot/log"; import { getTokenizedTracer, tracer } from "redroot/trace";
import { fromHex, toHex } from "redroot/testing"; const log = logger("APP"), trace = tracer("APP");
`;

/** Runs an app whose first line is line 3. */
function simulate(source, ...args) {
  const cwd = folderWith({ "app.ts": HEAD + source });
  const result = redroot(["sim", "app.ts", "--out", "out", ...args], { cwd });
  return { ...result, cwd, events: () => JSON.parse(readFileSync(join(cwd, "out/trace.json"), "utf8")) };
}

describe("Pigweed's trace vectors, on XS", () => {
  it("are the bytes and the tokens of trace calls, compiled or not", () => {
    const callOf = ({ kind, time, label, group, traceId: id, flags, dataFormat: format, dataHex }) => {
      const options = JSON.stringify({ group, id, flags, format }).slice(1, -1);
      return `ticks = ${time}; trace.${kind}(${JSON.stringify(label)}, { ${options}${format ? `, data: fromHex("${dataHex}")` : ""} });`;
    };
    const caseOf = ({ module, calls }, type) => `{ const trace${type} = tracer("${module}");
      getTokenizedTracer().configure({ clock: { now: () => ticks, ticksPerSecond: 1 }, bufferSize: 2048 });
      ${calls.map(callOf).join("\n")}
      console.log(toHex(getTokenizedTracer().buffer.snapshot())); }`;
    const cases = ["", ": any"].flatMap((type) => vectors.map((vector) => caseOf(vector, type)));
    const { stdout, stderr, cwd } = simulate(`let ticks = 0; ${cases.join("\n")}`, "--console", "base64");
    assert.deepEqual(
      stdout.trimEnd().split("\n"),
      [...vectors, ...vectors].map(({ hex }) => hex),
      stderr,
    );
    const traced = [...readDatabase(join(cwd, "out/tokens.csv"))].filter(({ domain }) => domain === "trace");
    const rows = (csv) => csv.split("\n").filter(Boolean).sort();
    assert.deepEqual(
      rows(toCsv(new Database(traced))),
      rows(vectors.map(({ database }) => database).join("")),
    );
  });
});

describe("the simulator's console", () => {
  it("loses nothing of a burst that ends in a throw, and keeps it on one clock", () => {
    const { status, stdout, cwd, events } =
      simulate(`for (let n = 0; n < 2000; n++) trace.scope("step", () => log.warn("Step %d", n));
      throw new Error("boom");`);
    assert.equal(status, 1);
    const lines = stdout.trimEnd().split("\n");
    assert.equal(lines.length, 2000);
    assert.match(lines[1999], /^ +\d+\.\d{6} WRN APP Step 1999 \(app.ts:3\)$/);
    const [starts, logs, ends] = ["B", "I", "E"].map((phase) => events().filter(({ ph }) => ph === phase));
    assert.deepEqual([starts.length, logs.length, ends.length], [2000, 2000, 2000]);
    assert.ok(logs.every(({ ts }, at) => starts[at].ts <= ts && ts <= ends[at].ts));
    assert.equal(redroot(["console", "-d", "out/tokens.csv", "out/console.bin"], { cwd }).stdout, stdout);
  });

  it("has the last log and event when --duration ends the run", () => {
    const { status, stdout, events } = simulate(
      `import Timer from "timer"; let n = 0;
      Timer.repeat(() => { log.info("Log %d", ++n); trace.counter("n", n); console.log("Ran", n); }, 1);`,
      "--duration",
      "0.2",
    );
    const runs = stdout.match(/Ran \d+/g).length;
    assert.deepEqual([status, stdout.match(/Log \d+/g).length], [0, runs]);
    assert.deepEqual(
      events()
        .filter(({ ph }) => ph === "C")
        .at(-1).args,
      { n: runs },
    );
  });

  it("sends Base64 lines when asked, in which redroot trace finds a dump", () => {
    const { stdout, cwd } = simulate(
      `import { dumpTrace } from "redroot/trace"; log.info("Count %d", 7);
      for (let n = 0; n < 30; n++) trace.counter("n", n);
      dumpTrace(getTokenizedTracer(), (line) => log.info("%s", line));`,
      "--console",
      "base64",
    );
    assert.match(stdout, /^APP Count 7 \(app.ts\)\n/);
    assert.match(readFileSync(join(cwd, "out/console.bin"), "latin1"), /^(\$\S+\n)+$/);
    const events = JSON.parse(redroot(["trace", "-d", "out/tokens.csv", "out/console.bin"], { cwd }).stdout);
    assert.deepEqual(
      events.map(({ args }) => args.n),
      [...Array(30).keys()],
    );
  });

  it("ends with the logs that waited on a stream that the app moved to", () => {
    const { stdout } =
      simulate(`import { startConsole } from "redroot/console"; import { clock } from "redroot/host";
      import { FakeStream } from "redroot/testing";
      log.info("Before"); startConsole({ stream: new FakeStream(), clock }); log.info("After");`);
    assert.match(stdout, /^.*Before.*\n.*After.*\n$/);
  });

  it("keeps the boot logs and the trace for redroot console, with --listen", async () => {
    const cwd = folderWith({ "app.ts": `${HEAD}trace.instant("booted"); log.info("Ready");` });
    const sim = startRedroot(["sim", "app.ts", "--out", "out", "--listen", "0"], { cwd });
    try {
      const [address] = await sim.waitFor(/tcp:127\.0\.0\.1:\d+/);
      const client = startRedroot(
        ["console", "-d", "out/tokens.csv", address, "--trace", "t.json", "--no-reconnect"],
        { cwd },
      );
      await client.waitFor(/INF APP Ready \(app.ts:3\)/);
      assert.equal(await client.stop(), 0);
      assert.deepEqual(
        JSON.parse(readFileSync(join(cwd, "t.json"), "utf8"))
          .map(({ name }) => name)
          .sort(),
        ["Ready", "booted"],
      );
    } finally {
      await sim.stop();
    }
    assert.match(sim.stdout, /^.*Ready.*\n$/);
  });
});
