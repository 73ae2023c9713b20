import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Level, logger } from "../../../modules/log/index.js";
import { hash } from "../../../modules/tokenizer/hash.js";
import { toCsv } from "../../../tools/tokens/index.js";
import { folderWith, redroot, startRedroot } from "../../support/command.js";
import { Device, databaseOf, useDevices } from "./device.js";

describe("redroot console", () => {
  useDevices();
  let cwd, cleanups;

  const run = (args, options = {}) => redroot(["console", "-d", "tokens.csv", ...args], { cwd, ...options });

  function start(args) {
    const running = startRedroot(["console", "-d", "tokens.csv", ...args], { cwd });
    cleanups.push(() => running.child.kill("SIGKILL"));
    return running;
  }

  beforeEach(() => {
    cleanups = [];
    const device = new Device({ sendLogs: true });
    const logs = [
      device.log(1),
      device.log(2, { module: "USB", level: Level.DEBUG }),
      device.log(3, { level: Level.ERROR }),
    ];
    cwd = folderWith({
      "tokens.csv": toCsv(databaseOf()),
      "console.bin": Buffer.concat([Buffer.from("boot\r\n"), ...logs]),
    });
  });

  afterEach(() => cleanups.forEach((cleanup) => cleanup()));

  it("replays a file as plain lines", () => {
    const { status, stdout, stderr } = run(["console.bin"]);
    const lines = [
      "boot",
      "   0.000000 INF APP Count 1 (app.ts:7)",
      "   0.001000 DBG USB Count 2 (app.ts:7)",
      "   0.002000 ERR APP Count 3 (app.ts:7)",
    ];
    assert.deepEqual([status, stdout, stderr], [0, `${lines.join("\n")}\n`, ""]);
  });

  const token = Buffer.from([0, 0, 0, 0, 2]);
  token.writeUint32LE(hash("■msg♦Count %d■module♦APP■file♦app.ts"));
  const BASE64_LINE = `$${token.toString("base64")}\n`;

  it("reads a log in UTF-16, whose lines a terminal has padded", () => {
    writeFileSync(join(cwd, "log.txt"), `\ufeffboot\r\n${BASE64_LINE.trim()}  \r\n`, "utf16le");
    assert.equal(run(["log.txt"]).stdout, "boot\nAPP Count 1 (app.ts)\n");
  });

  it("splits no token while its reader pauses", async () => {
    writeFileSync(join(cwd, "log.txt"), BASE64_LINE.repeat(60_000));
    const running = start(["log.txt"]);
    await running.waitFor(/Count/);
    running.child.stdout.pause();
    await sleep(1500);
    running.child.stdout.resume();
    await running.closed;
    assert.deepEqual(new Set(running.stdout.split("\n")), new Set(["APP Count 1 (app.ts)", ""]));
  });

  it("finishes its trace when its reader leaves", async () => {
    const running = start(["-", "--trace", "trace.json"]);
    running.child.stdin.write(readFileSync(join(cwd, "console.bin")));
    await running.waitFor(/Count 3/);
    running.child.stdout.destroy();
    running.child.stdin.write("more\n");
    assert.equal(await running.closed, 0);
    assert.equal(JSON.parse(readFileSync(join(cwd, "trace.json"), "utf8")).length, 3);
  });

  it("stops while a named pipe is quiet, and at its end", async function () {
    if (process.platform !== "linux") this.skip("needs Linux's named pipes");
    assert.equal(spawnSync("mkfifo", ["pipe"], { cwd }).status, 0);
    assert.equal(run(["pipe", "--duration", "0.1"], { timeout: 60_000, killSignal: "SIGKILL" }).status, 0);
    const running = start(["pipe"]);
    await writeFile(join(cwd, "pipe"), "boot\n");
    assert.deepEqual([await running.closed, running.stdout], [0, "boot\n"]);
  });

  it("writes to no file that it reads or writes already", () => {
    const capture = readFileSync(join(cwd, "console.bin"));
    const file = openSync(join(cwd, "console.bin"), "a+");
    cleanups.push(() => closeSync(file));
    for (const { status, stderr } of [
      run(["-", "--save", "console.bin"], { stdio: [file, "pipe", "pipe"] }),
      run(["console.bin", "--duration", "1"], { stdio: ["pipe", file, "pipe"] }),
      run(["console.bin", "--save", "new", "--trace", "./new"]),
      run(["console.bin", "--save", "-"]),
    ]) {
      assert.match(stderr, /is an input too|is named for two outputs|need a file/);
      assert.equal(status, 1);
    }
    assert.deepEqual(readFileSync(join(cwd, "console.bin")), capture);
  });

  it("names the file that it cannot write", function () {
    if (!existsSync("/dev/full")) this.skip("needs /dev/full");
    for (const option of ["--save", "--trace"]) {
      const { status, stderr } = run(["console.bin", option, "/dev/full"]);
      assert.deepEqual(
        [status, stderr],
        [1, "redroot: cannot write /dev/full: ENOSPC: no space left on device\n"],
      );
    }
  });

  it("filters standard input by level and module, as JSON", () => {
    const logs = (...args) =>
      run(["-", "--json", ...args], { input: readFileSync(join(cwd, "console.bin")) })
        .stdout.trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line))
        .filter(({ kind }) => kind === "log");
    assert.deepEqual(
      logs("--level", "warn,USB=debug").map(({ message }) => message),
      ["Count 2", "Count 3"],
    );
    assert.deepEqual(logs("--module", "USB"), [
      {
        kind: "log",
        time: 1000,
        level: "debug",
        flags: 0,
        module: "USB",
        file: "app.ts",
        line: 7,
        message: "Count 2",
      },
    ]);
  });

  it("lets no control character from the device through", () => {
    const nasty = "\x1b]0;title\x07\x9b2J\r\u202e";
    const device = new Device({ sendLogs: true });
    logger(nasty).info(`${nasty}\nforged`);
    const input = Buffer.concat([Buffer.from(`text ${nasty}\n`), device.run()]);
    for (const args of [[], ["--json"]]) {
      const { stdout } = run(["-", ...args], { input });
      assert.equal(stdout.match(/title/g).length, 3);
      assert.doesNotMatch(stdout.replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
      assert.doesNotMatch(stdout, /^forged/m);
    }
  });

  it("explains bad input, and overwrites nothing", () => {
    const before = readFileSync(join(cwd, "console.bin"));
    for (const [args, message] of [
      [["missing.bin"], /missing.bin: there is no such file/],
      [["tcp:localhost:x"], /"x" is not a port number/],
      [["console.bin", "--level", "loud"], /"loud" is not a level/],
      [["console.bin", "--save", "./console.bin"], /would be overwritten/],
    ]) {
      const { status, stderr } = run(args);
      assert.equal(status, 1);
      assert.match(stderr, message);
    }
    assert.deepEqual(readFileSync(join(cwd, "console.bin")), before);
  });

  it("follows TCP through a reflash: reconnects, warns, reloads the database, and saves it all", async () => {
    let device, socket;
    const output = (bytes) => socket?.write(bytes);
    const server = createServer((accepted) =>
      (socket = accepted).on("data", (bytes) => device.receive(bytes)).on("error", () => {}),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    cleanups.push(() => server.close());
    (device = new Device({ output })).log(1);
    const running = start([
      `tcp:127.0.0.1:${server.address().port}`,
      "--save",
      "saved.bin",
      "--trace",
      "trace.json",
    ]);
    await running.waitFor(/Count 1/);

    socket.destroy();
    (device = new Device({ output, build: "B" })).log(2, { module: "NEW" });
    await running.waitFor(/rebooted ---\n.*INF +\$/);
    await running.waitFor(/not from the device's build/);
    writeFileSync(join(cwd, "tokens.csv"), toCsv(databaseOf("B", ["NEW"])));
    await running.waitFor(/reloaded/);
    device.log(3, { module: "NEW" });
    await running.waitFor(/NEW Count 3/);
    device.tick();

    assert.equal(await running.stop(), 0);
    assert.equal(running.stderr.match(/warning/g).length, 1);
    const names = JSON.parse(readFileSync(join(cwd, "trace.json"), "utf8")).map(({ name }) => name);
    assert.deepEqual([names[0], names[1], ...names.slice(-2)], ["Count 1", "reboot", "Count 3", "tick"]);
    assert.match(run(["saved.bin"]).stdout, /rebooted ---\n.*NEW Count 2.*\n.*NEW Count 3/);
  });

  it("talks to a pseudo-terminal, and comes back after an unplug", async function () {
    if (spawnSync("socat", ["-V"]).error && !process.env.REQUIRE_PEERS) this.skip("socat is not installed");
    const path = join(cwd, "tty");

    async function plugIn() {
      const socat = spawn("socat", ["-d", "-d", `PTY,link=${path},rawer`, "STDIO"]);
      cleanups.push(() => socat.kill());
      for (let said = ""; !said.includes("starting data transfer");) said += await once(socat.stderr, "data");
      const device = new Device({ output: (bytes) => socat.stdin.write(bytes) });
      socat.stdout.on("data", (bytes) => device.receive(bytes));
      return { socat, device };
    }

    const first = await plugIn();
    first.device.log(1, { level: Level.WARN });
    const running = start([path, "--set-level", "warn", "--level", "debug"]);
    await running.waitFor(/WRN APP Count 1/);
    first.device.log(2);
    first.socat.stdin.write("panic, and no newline");
    await running.waitFor(/panic, and no newline$/);

    first.socat.kill();
    await running.waitFor(/lost .*tty/);
    const { device } = await plugIn();
    device.log(3);
    device.log(4, { level: Level.ERROR });
    await running.waitFor(/Count 4/);
    assert.equal(await running.stop(), 0);
    assert.match(
      running.stdout,
      /Count 1.*\npanic, and no newline\n--- the device rebooted ---\n.*Count 4.*\n$/,
    );
  });
});
