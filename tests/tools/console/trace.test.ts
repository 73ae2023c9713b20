import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { hash } from "../../../modules/tokenizer/hash.js";
import { dumpTrace, getTokenizedTracer } from "../../../modules/trace/index.js";
import { toChromeEvent } from "../../../tools/decode/chrome-trace.js";
import { convertTrace } from "../../../tools/decode/trace-input.js";
import { Database, parseDatabase } from "../../../tools/tokens/index.js";
import { folderWith, redroot } from "../../support/command.js";
import vectors from "../../vectors/trace.json" with { type: "json" };
import { Device, databaseOf, useDevices } from "./device.js";

const databaseIn = ({ database }) => parseDatabase(Buffer.from(database), "tokens.csv");

function convert(bytes, database, ticksPerSecond?) {
  const warnings = [];
  const events = [
    ...convertTrace(Buffer.from(bytes), {
      database,
      ticksPerSecond,
      onWarning: (text) => warnings.push(text),
    }),
  ];
  return { events, warnings };
}

/** A trace file's events, each with its size. */
function split(hex) {
  const file = Buffer.from(hex, "hex");
  const events = [];
  for (let at = 0; at < file.length;) events.push(file.subarray(at, (at += 1 + file[at])));
  return events;
}

describe("converting a trace", () => {
  useDevices();
  const [sample] = vectors;

  it("gives Pigweed's JSON for every vector", () => {
    assert.equal(vectors.length, 12);
    for (const vector of vectors)
      assert.deepEqual(convert(Buffer.from(vector.hex, "hex"), databaseIn(vector), vector.ticksPerSecond), {
        events: vector.events,
        warnings: [],
      });
  });

  it("gives every whole event of a file that is cut anywhere, and warns", () => {
    const whole = Buffer.from(sample.hex, "hex");
    let total = 0;
    const ends = split(sample.hex).map((event) => (total += event.length));
    for (let size = 1; size < whole.length; size++) {
      const { events, warnings } = convert(
        whole.subarray(0, size),
        databaseIn(sample),
        sample.ticksPerSecond,
      );
      assert.deepEqual(events, sample.events.slice(0, ends.filter((end) => end <= size).length));
      assert.equal(warnings.length, ends.includes(size) ? 0 : 1);
    }
  });

  it("keeps the right times after an unknown token, and warns", () => {
    const database = new Database([...databaseIn(sample)].filter(({ text }) => !text.endsWith("|cable fan")));
    const { events, warnings } = convert(Buffer.from(sample.hex, "hex"), database, sample.ticksPerSecond);
    assert.deepEqual(events, sample.events.slice(1));
    assert.match(warnings.join(), /^the database lacks the trace token f949a07a/);
  });

  it("reads a database that has no domains", () => {
    const database = new Database([...databaseIn(sample)].map((entry) => ({ ...entry, domain: "" })));
    assert.deepEqual(
      convert(Buffer.from(sample.hex, "hex"), database, sample.ticksPerSecond).events,
      sample.events,
    );
  });

  it("reads Pigweed's log dump, whose padding and line breaks fall anywhere", () => {
    const base64 = split(sample.hex)
      .map((event) => event.toString("base64"))
      .join("");
    const lines = ["begin", ...base64.match(/.{1,37}/g).map((part) => `data: ${part}`), "end"];
    const log = (some) =>
      some.map((line) => `\x1b[35mINF\x1b[0m  [TRACE] ${line}\r\nINF  other ~ output\r\n`).join("");
    assert.deepEqual(convert(log(lines), databaseIn(sample), sample.ticksPerSecond), {
      events: sample.events,
      warnings: [],
    });
    const cut = convert(log(lines.slice(0, 3)), databaseIn(sample), sample.ticksPerSecond);
    assert.deepEqual(cut.events, sample.events.slice(0, 7));
    assert.match(cut.warnings[0], /has no end/);
  });

  const dumpOf = (base64, width) =>
    ["begin", ...base64.match(RegExp(`.{1,${width}}`, "g")).map((part) => `data: ${part}`), "end"].map(
      (line) => `[TRACE] ${line}\n`,
    );

  it("reads a dump in UTF-16, or among lines whose level is TRACE", () => {
    const lines = dumpOf(Buffer.from(sample.hex, "hex").toString("base64"), 64);
    const utf16 = Buffer.from(`\ufeff${lines.join("")}`, "utf16le");
    const mixed = lines.join("[TRACE] endpoint 1 stalled\n[TRACE] beginning a scan\n");
    for (const log of [utf16, utf16.subarray(2), Buffer.from(utf16).swap16(), mixed])
      assert.deepEqual(convert(log, databaseIn(sample), sample.ticksPerSecond), {
        events: sample.events,
        warnings: [],
      });
  });

  it("takes up a dump again after a line that is lost, and invents no time", () => {
    const database = databaseOf();
    const event = Buffer.alloc(7);
    event.set([6, 0, 0, 0, 0, 0xe8, 0x07]);
    event.writeUint32LE(hash("PW_TRACE_EVENT_TYPE_INSTANT|0|APP||tick"), 1);
    const whole = Buffer.concat(Array(65).fill(event)).toString("base64");
    for (const lines of [dumpOf(whole, 64), dumpOf(event.toString("base64").repeat(65), 79)])
      for (let lost = 1; lost < lines.length - 2; lost++) {
        const { events, warnings } = convert(lines.toSpliced(lost, 1).join(""), database);
        assert.ok(events.length >= 55, `${events.length} events without line ${lost}`);
        assert.deepEqual(
          events.map(({ ts }) => ts),
          events.map((_, at) => (at + 1) * 1e6),
        );
        assert.match(warnings.join(), /^the trace is damaged[^,]*$/);
      }
  });

  it("loses only the event whose size is damaged", () => {
    const names = (events) => events.map(({ name, ph }) => name + ph);
    for (const size of [0, 3, 40, 255]) {
      const events = split(sample.hex);
      events[2][0] = size;
      const result = convert(Buffer.concat(events), databaseIn(sample));
      assert.deepEqual(names(result.events), names(sample.events.toSpliced(2, 1)));
      assert.match(result.warnings.join(), /^the trace is damaged/);
    }
  });

  it("does not take a log with no dump for a trace file", () => {
    const log = "I (312) boot: there is nothing here but text\n".repeat(20);
    assert.deepEqual(convert(log, databaseOf()), { events: [], warnings: ["the log has no [TRACE] lines"] });
  });

  it("warns once of what a capture lost", () => {
    const device = new Device({ sendLogs: true });
    const [first, , third, fourth] = [1, 2, 3, 4].map((count) => device.log(count));
    const { warnings } = convert(Buffer.concat([first, third, fourth.subarray(0, 9)]), databaseOf());
    assert.deepEqual(warnings, ["the capture has 2 gaps, which the timeline marks"]);
  });

  it("reads Redroot's dumps at their own rate, and a console capture", () => {
    const device = new Device({ sendLogs: true });
    getTokenizedTracer().enable();
    let log = "";
    for (let dump = 0; dump < 2; dump++) {
      device.run(5);
      device.tick();
      dumpTrace(getTokenizedTracer(), (line) => (log += `${line}\n`));
    }
    const placed = (bytes) => convert(bytes, databaseOf()).events.map(({ name, ts }) => [name, ts]);
    assert.deepEqual(placed(log), [
      ["tick", 5000],
      ["tick", 11000],
    ]);
    assert.deepEqual(placed(device.log(1)), [["Count 1", 12000]]);
  });

  it("never throws on a damaged file", () => {
    const property = fc.property(fc.constantFrom(...vectors), fc.nat(), fc.nat(255), (vector, at, byte) => {
      const file = Buffer.from(vector.hex, "hex");
      file[at % file.length] = byte;
      assert.ok(convert(file, databaseIn(vector)).events.every(({ ts }) => ts >= 0));
    });
    fc.assert(property, { seed: 4, numRuns: 300 });
  });

  it("unpacks each of Python's struct codes, and explains a format that does not fit", () => {
    const args = (format, hex) =>
      toChromeEvent({ type: 1, module: "", label: "", time: 0, format, data: Buffer.from(hex, "hex") }).args;
    const values = (layout, hex) => Object.values(args(`@pw_py_struct_fmt:${layout}`, hex));
    assert.deepEqual(values("?cx3p", "014100" + "016162"), [true, "A", "a"]);
    assert.deepEqual(values("qQ", "feffffffffffffff" + "ffffffffffffffff"), [-2, "18446744073709551615"]);
    assert.deepEqual(values("!e d f", "3e00" + "3ff8000000000000" + "7fc00000"), [1.5, 1.5, "NaN"]);
    assert.deepEqual(values("@BI", "01000000" + "02000000"), [1, 2]);
    assert.deepEqual(
      args("@pw_py_map_fmt:>{a:H, __proto__:B}", "010203"),
      JSON.parse('{"a":258,"__proto__":3}'),
    );
    assert.deepEqual(args("@pw_py_struct_fmt:H", "01"), {
      error: '"H" takes 2 bytes, and the event has 1',
      data: "01",
    });
    assert.match(values("99999999999B", "01")[0], /takes 99999999999 bytes/);
    assert.deepEqual(values("z", "01"), [`"z" is not a layout in Python's struct syntax`, "01"]);
    assert.match(args("@pw_py_map_fmt:{a}", "01").error, /needs its fields written as/);
  });

  it("is what redroot trace does", () => {
    const cwd = folderWith({
      "tokens.csv": sample.database,
      "trace.bin": Buffer.from(sample.hex + "09", "hex"),
    });
    const run = (...args) => redroot(["trace", "-d", "tokens.csv", ...args], { cwd });
    const { status, stderr } = run("trace.bin", "-o", "out.json", "--ticks-per-second", "32768");
    assert.equal(status, 0);
    assert.match(stderr, /warning: the trace is cut short/);
    assert.deepEqual(JSON.parse(readFileSync(join(cwd, "out.json"), "utf8")), sample.events);
    assert.equal(JSON.parse(run("trace.bin").stdout)[0].ts, sample.calls[0].time * 1000);
    assert.match(run("trace.bin", "-o", "trace.bin").stderr, /would be overwritten/);
    assert.match(run("none.bin").stderr, /cannot read none.bin/);
  });
});
