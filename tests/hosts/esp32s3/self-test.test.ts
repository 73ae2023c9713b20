import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { startRedroot } from "../../support/command.js";

async function selfTest(...args) {
  const command = startRedroot(["self-test", ...args]);
  const status = await command.closed;
  const verdicts = [...command.stdout.matchAll(/^(\w+) +(\w+)/gm)].map(
    ([, verdict, name]) => `${verdict} ${name}`,
  );
  return { ...command, status, verdicts: verdicts.join(", ") };
}

describe("redroot self-test", () => {
  const cleanUps = [];
  afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));

  async function simulate(app) {
    const simulator = startRedroot(["sim", `examples/${app}/main.ts`, "--listen", "0", "--usbip", "0"]);
    cleanUps.push(simulator.stop);
    const [console] = await simulator.waitFor(/tcp:127\.0\.0\.1:\d+/);
    return { simulator, console };
  }

  async function serve(onSocket) {
    const server = createServer((socket) => onSocket(socket.on("error", () => {})));
    await once(server.listen(0, "127.0.0.1"), "listening");
    cleanUps.push(() => server.close());
    return `tcp:127.0.0.1:${server.address().port}`;
  }

  it("passes against the simulator, and fails only USB when that damages a byte", async () => {
    const { simulator, console } = await simulate("self-test");
    const [, port] = await simulator.waitFor(/--tcp-port (\d+)/);
    const good = await selfTest(console, "--usb", `usbip:127.0.0.1:${port}`, "--timeout", "60");
    assert.equal(
      good.verdicts,
      "PASS console, PASS USB, PASS HCI, PASS storage, PASS crypto",
      good.stdout + good.stderr,
    );
    assert.match(good.stdout, /00:00:5E:00:53:01 advertises; 12 LE buffers of 251 bytes/);
    assert.equal(good.status, 0);

    const damaging = await serve((socket) =>
      socket.on("data", (bytes) => socket.write(bytes.map((byte) => byte ^ 1))),
    );
    const bad = await selfTest(console, "--usb", damaging, "--timeout", "60");
    assert.equal(bad.verdicts, "PASS console, FAIL USB, PASS HCI, PASS storage, PASS crypto");
    assert.match(bad.stdout, /the echo of 1 bytes is wrong \(the device's USB state is \w+\)/);
    assert.equal(bad.status, 1);
  });

  it("says so when the board runs another app", async () => {
    const { console } = await simulate("hello");
    const hangsUp = await serve((socket) => socket.end());
    const { stdout, status } = await selfTest(
      console,
      "--usb",
      hangsUp.replace("tcp", "usbip"),
      "--timeout",
      "60",
    );
    assert.match(stdout, /FAIL +console +the device is running another app/);
    assert.match(stdout, /FAIL +USB +the USB\/IP server has no free device/);
    assert.equal(status, 1);
  });

  it("fails every check, and ends, when nothing answers", async () => {
    const silent = await serve((socket) => socket.resume());
    const { verdicts, stdout, status } = await selfTest(silent, "--usb", silent, "--timeout", "0.2");
    assert.equal(verdicts, "FAIL console, FAIL USB, FAIL HCI, FAIL storage, FAIL crypto");
    assert.match(stdout, /did not answer[^]*0 of 1 bytes came back/);
    assert.equal(status, 1);
  });

  it("refuses a console that is a file", async () => {
    const { stderr, status } = await selfTest("package.json");
    assert.match(stderr, /package.json is not a serial port/);
    assert.equal(status, 1);
  });
});
