import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { Level, logger } from "../../../modules/log/index.js";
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
    if (spawnSync("socat", ["-V"]).error && !process.env.CI) this.skip("socat is not installed");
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
