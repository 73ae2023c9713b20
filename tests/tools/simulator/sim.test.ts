import assert from "node:assert/strict";
import { chmodSync, existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { folderWith, redroot, startRedroot } from "../../support/command.js";

const PRELUDE = `import { Level, logger } from "redroot/log"; import Timer from "timer"; import Time from "time"; const log = logger("APP");`;

/** Runs an app whose source starts on line 2. `logs` are its messages. */
function sim(source, args = [], { name = "main.ts", files = {}, env } = {}) {
  const cwd = folderWith({ [name]: `${PRELUDE}\n${source}`, ...files });
  const result = redroot(["sim", name, ...args], { cwd, env: { ...process.env, ...env } });
  return {
    ...result,
    cwd,
    logs: [...result.stdout.matchAll(/^ *[\d.]+ [A-Z]{3} APP (.*) \(.*:\d+\)$/gm)].map((match) => match[1]),
  };
}

describe("redroot sim", () => {
  it("prints an info log with no set-up, and keeps the database and the raw output", () => {
    const { status, stdout, stderr, cwd } = sim('log.info("v=%d", 7);', ["--out", "out"]);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /^ +0\.\d{6} INF APP v=7 \(main\.ts:2\)\n$/);
    assert.match(readFileSync(join(cwd, "out/tokens.csv"), "utf8"), /"■msg♦v=%d■module♦APP■file♦main\.ts"/);
    assert.doesNotMatch(readFileSync(join(cwd, "out/console.bin"), "latin1"), /v=/);
  });

  it("prints a template as JavaScript would", () => {
    const edges = [
      0.1,
      2 ** 40,
      -(2 ** 31),
      2 ** 31,
      1e21,
      5e-324,
      -0,
      NaN,
      -Infinity,
      null,
      undefined,
      true,
      2n ** 70n,
      "é%d",
    ];
    const values = [...edges, ...fc.sample(fc.oneof(fc.double(), fc.integer()), { seed: 1, numRuns: 100 })];
    const { logs, stderr } = sim(`enum Mode { Idle = 3 }
      for (const value of ${fc.stringify(values)} as any[]) log.info(\`<\${value}> 100% \${Mode[Mode.Idle]}\`);
      const maybe = [null][0] as string | null; log.info(\`\${maybe} \${[1, 2]} \` + \`\${new RangeError("no")}\`);`);
    assert.deepEqual(
      logs,
      [...values.map((value) => `<${value}> 100% Idle`), "null 1,2 RangeError: no"],
      stderr,
    );
  });

  it("runs JavaScript, imports, promise jobs and Moddable's timers, in order", () => {
    const { logs, status, stderr } = sim(
      `import { two } from "./lib/two.js"; import data from "./data.json" with { type: "json" };
      const start = Time.ticks;
      const parked = Timer.set(() => log.info("never"), 1); Timer.schedule(parked);
      Timer.clear(Timer.set(() => log.info("cleared"), 1));
      let count = 0;
      Timer.repeat((timer) => {
        log.info("repeat %d", ++count);
        if (count < 2) return;
        Timer.clear(timer);
        log.info(\`waited \${Time.delta(start) >= 20} \${Time.microseconds >= 20000}\`);
      }, 10);
      Promise.resolve().then(() => log.info("job"));
      log.info("top %d %d", two, data.three);
      await new Promise((resolve) => Timer.set(resolve));
      log.info("after %d", (await import("./lib/two.js")).two);`,
      [],
      {
        name: "app.js",
        files: {
          "lib/two.ts": 'import "./other.js";\nexport const two: number = 2;',
          "lib/other.js": "export const two = 0;",
          "data.json": '{ "three": 3 }',
        },
      },
    );
    assert.equal(status, 0, stderr);
    assert.deepEqual(
      logs.filter((log) => log !== "after 2"),
      ["top 2 3", "job", "repeat 1", "repeat 2", "waited true true"],
    );
    assert.ok(logs.includes("after 2"));
  });

  for (const [kind, source, message] of [
    [
      "an exception",
      'interface Erased {}\nthrow new RangeError("boom");',
      /Uncaught RangeError: boom\n at \(main\.ts:4\)/,
    ],
    [
      "an exception in a timer",
      "Timer.set(function tick() {\n(null as any).x; });",
      /Uncaught TypeError.*\n at tick \(main\.ts:4\)/,
    ],
    [
      "an unhandled rejection",
      'Timer.repeat(() => {}, 5);\nvoid (async () => { throw new Error("late"); })();',
      /Error: late\n.*main\.ts:4/,
    ],
    [
      "a full slot heap",
      "let list = {};\nfor (;;) list = { list };",
      /memory full.*slot.*\n.*main\.ts:4\)[^]*4928 slots/,
    ],
    [
      "a full chunk heap",
      "const all = [];\nfor (;;) all.push(new Uint8Array(999));",
      /memory full.*chunk.*\n.*main\.ts:4/,
    ],
    ["an exception in a tail call", 'Timer.set(() => JSON.parse("{"));', /SyntaxError[^]*main\.ts:3/],
    ["endless recursion", "function f(): void {\nf(); }\nf();", /stack overflow\n at f \(main\.ts:4\)/],
  ])
    it(`fails on ${kind} with its line, after the logs that led to it`, () => {
      const { status, logs, stderr } = sim(`log.info("last words");\n${source}`);
      assert.deepEqual([status, logs], [1, ["last words"]]);
      assert.match(stderr, message);
    });

  it("gives the app the ESP32-S3's heap, less what the console takes", () => {
    const { logs, stderr } = sim(`import { heapInUse } from "redroot/testing";
      const used = () => heapInUse({ skip(): never { throw 0; } });
      const before = used().slots; let list = {}; let count = 0;
      log.info("%d", new Uint8Array(70000).length);
      for (;; list = { list }) if (++count % 50 === 0) log.info("%d", used().slots - before);`);
    assert.equal(logs[0], "70000", stderr);
    assert.ok(Number(logs.at(-1)) > 4400 && Number(logs.at(-1)) < 4928, logs.at(-1));
    assert.match(sim("new Uint8Array(78848);").stderr, /memory full/);
    assert.equal(sim("new Uint8Array(78848);", ["--chunk-bytes", "100000"]).status, 0);
  });

  it("ends after --duration, even if the app never yields", () => {
    const polite = sim('log.info("running"); Timer.repeat(() => {}, 1);', ["--duration", "0.2"]);
    assert.deepEqual([polite.status, polite.logs], [0, ["running"]]);
    const stuck = sim('log.info("last words");\nfunction spin() { for (;;)\nMath.abs(1); }\nspin();', [
      "--duration",
      "0.1",
    ]);
    assert.deepEqual([stuck.status, stuck.logs], [1, ["last words"]]);
    assert.match(stuck.stderr, /never returned to the event loop\n at spin \(main\.ts:[34]\)/);
  });

  it("calls a default export, as Moddable does, and leaves no capture of an earlier run", () => {
    const files = { "out/usb.pcap": "old", "out/notes.txt": "mine" };
    const { logs, cwd } = sim('export default function () { log.info("called"); }', ["--out", "out"], {
      files,
    });
    assert.deepEqual(logs, ["called"]);
    assert.deepEqual(readdirSync(join(cwd, "out")).sort(), [
      "console.bin",
      "notes.txt",
      "tokens.csv",
      "trace.json",
    ]);
  });

  it("ends cleanly when it is told to", async () => {
    const cwd = folderWith({ "main.ts": `${PRELUDE} Timer.repeat(() => log.info("tick"), 10);` });
    const running = startRedroot(["sim", "main.ts", "--out", "out"], { cwd });
    await running.waitFor(/tick/);
    assert.equal(await running.stop(), 0);
    assert.ok(existsSync(join(cwd, "out/console.bin")));
  });

  it("keeps the app's control characters from the terminal", () => {
    const { stdout, stderr } = sim(
      'const evil = "\\x1b[2J"; log.info("%s", evil.trim()); trace(evil, "\\n"); throw new Error(evil);',
    );
    assert.equal((stdout + stderr).match(/\[2J/g).length, 3);
    assert.ok(!(stdout + stderr).includes("\x1b"));
  });

  it("filters by the settings beside the app, and by a flag", () => {
    const source =
      'log.debug("d"); log.info("i"); for (const level of [2, 3, 4]) log(level, 0, "%d", level);';
    const files = { "redroot.config.mjs": 'export default { log: { level: "info", tokenize: false } };' };
    assert.deepEqual(sim(source, ["--log-level", "warn"]).logs, ["3", "4"]);
    assert.deepEqual(sim(source, [], { files }).stdout.match(/(?<=APP )\S+/g), ["i", "2", "3", "4"]);
  });

  it("says what to install when there is no C compiler", () => {
    const { status, stderr } = sim("", [], { env: { CC: "no-such-compiler", REDROOT_CACHE: folderWith() } });
    assert.equal(status, 1);
    assert.match(stderr, /needs a C compiler.*apt install build-essential/);
  });

  it("refuses engine sources that are not the pinned ones", () => {
    const bin = folderWith({ npm: '#!/bin/sh\nfor last; do :; done\necho changed > "$last/xs.tgz"' });
    chmodSync(join(bin, "npm"), 0o755);
    const { status, stderr } = sim("", [], {
      env: { PATH: `${bin}:${process.env.PATH}`, REDROOT_CACHE: folderWith() },
    });
    assert.equal(status, 1);
    assert.match(stderr, /does not have the expected SHA-512/);
  });

  it("names a missing app and a bad option", () => {
    assert.match(redroot(["sim", "nowhere.ts"]).stderr, /nowhere\.ts: no such file/);
    assert.match(redroot(["sim", "a.ts", "--duration", "soon"]).stderr, /--duration.*number above 0/);
  });
});

describe("redroot test", () => {
  it("reports passes, skips and failures with their lines, and fails a test that can never end", () => {
    const head = 'import { assert, describe, it, before } from "redroot/testing";\n';
    const cwd = folderWith({
      "a.test.ts": `${head}describe("sums", () => { it("adds", () => assert.equal(1 + 1, 2));
        it("waits", function () { this.skip("no board"); });
        it("errs", async () => { await 0; assert.deepEqual([1], [2]); }); });
        describe("blocked", () => { before(() => assert.ok(0)); it("never runs", () => {}); });`,
      "deep/b.test.js": `${head}it("hangs", () => new Promise(() => {}));`,
    });
    const { status, stdout } = redroot(["test"], { cwd });
    assert.equal(status, 1);
    assert.match(stdout, /skipped: sums waits \(no board\)/);
    assert.match(stdout, /FAILED: sums errs\n.*expected \[2\], got \[1\]\n +at \(a\.test\.ts:4\)/);
    assert.match(stdout, /FAILED: hangs\n.*never happen/);
    assert.match(stdout, /^1 passed, 3 failed, 1 skipped$/m);
  });
});
