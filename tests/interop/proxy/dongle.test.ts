import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { ESP32S3_HEAP } from "../../../tools/simulator/machine.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { startRedroot } from "../../support/command.js";
import { Guest, needsLinux } from "../linux/guest.js";
import { TSHARK, assertWellFormed, startScript, tshark } from "./support.js";

const PEER = "F0:F1:F2:F3:F4:F5";
/** The dongle must fit in half of the chip's heap, with the simulator's USB hardware in it too. */
const HALF_HEAP = ["--slots", ESP32S3_HEAP.slots / 2, "--chunk-bytes", ESP32S3_HEAP.chunkBytes / 2].map(
  String,
);
const GATTTOOL = `gatttool -t random -b ${PEER}`;
const VALUE = Array.from({ length: 200 }, (_, byte) => byte.toString(16).padStart(2, "0")).join(" ");

describe("the dongle, with Linux and BlueZ as its host", function () {
  this.timeout(300000);
  const out = temporaryFolder();
  let sim, guest, device, bumble, terminal, handle;

  /** Sends the vendor command, and gives its status. */
  async function notify(connection, attribute, period) {
    const bytes = [connection, 0, attribute, 0, period, 0].map((byte) => `0x${byte.toString(16)}`);
    return (await guest.run(`hcitool cmd 0x3f 0x001 ${bytes.join(" ")}`)).trim().slice(-2);
  }

  before(async function () {
    needsLinux(this, TSHARK, ...["btmgmt", "gatttool", "hcitool"].map((name) => `/usr/bin/${name}`));
    sim = startRedroot([
      "sim",
      "examples/dongle/main.ts",
      "--usbip",
      "0",
      "--radio",
      "tcp:0",
      "--out",
      out,
      ...HALF_HEAP,
    ]);
    bumble = startScript("peripheral.py", (await sim.waitFor(/tcp:127\.0\.0\.1:(\d+)/))[1]);
    guest = await Guest.boot({ modules: ["btusb", "cdc-acm"] });
    handle = (await bumble.until("advertising"))[0].split(" ")[1];
    device = await guest.attach(Number((await sim.waitFor(/--tcp-port (\d+)/))[1]));
    await guest.until("hciconfig hci0 up");
  });

  after(() => Promise.all([terminal?.stop(), bumble?.stop(), sim?.stop(), guest?.close()]));

  it("is bound by btusb and cdc_acm, and shows Linux two buffers fewer", async () => {
    const drivers = await guest.run(
      `for n in 0 2; do basename $(readlink ${device.sysfs}:1.$n/driver); done`,
    );
    assert.equal(drivers, "btusb\ncdc_acm\n");
    assert.match(await guest.run("hciconfig hci0"), /BD Address: 00:00:5E:00:53:01 +ACL MTU: 251:10/);
  });

  it("lets BlueZ discover and read a Bumble peripheral", async () => {
    assert.match(await guest.run(`${GATTTOOL} --primary`), /7a1c0000-5b1e-4d0a-9c55-2f0e6d3b8a41/);
    assert.equal((await guest.run(`${GATTTOOL} --char-read -a ${handle}`)).split(": ")[1].trim(), VALUE);
  });

  it("refuses to notify on a connection that it does not have", async () => {
    assert.equal(await notify(0x77, 0x2a, 20), "02");
  });

  it("sends its own notifications on BlueZ's connection, and logs that on its tty", async () => {
    // The tty reaches `redroot console` through two connections to this server.
    const server = createServer().listen(0, "127.0.0.1").unref();
    await once(server, "listening");
    const { port } = server.address();
    const [[tty], { guestPort }] = await Promise.all([once(server, "connection"), guest.forward(port)]);
    await guest.run(`socat OPEN:/dev/ttyACM0,raw,echo=0 TCP4:127.0.0.1:${guestPort} &`);
    terminal = startRedroot(["console", "-d", join(out, "tokens.csv"), `tcp:127.0.0.1:${port}`]);
    const [reader] = await once(server, "connection");
    server.close();
    for (const [from, to] of [
      [tty, reader],
      [reader, tty],
    ])
      from.on("error", () => {}).pipe(to);
    // The console has moved once it answers.
    await once(tty, "data");

    await guest.run(`${GATTTOOL} --char-read -a ${handle} --listen > listening &`);
    await guest.until("grep -q value listening");
    const connection = Number(/handle (\d+)/.exec(await guest.run("hcitool con"))[1]);
    assert.equal(await notify(connection, 0, 20), "12");
    assert.equal(await notify(connection, 0x2a, 20), "00");
    // A busy link drops readings, but never the first, and never repeats or reorders one.
    const sequence = (await bumble.until("notified")).map(Number);
    assert.ok(
      sequence.every((number, at) => (at ? number > sequence[at - 1] : number === 0)),
      `${sequence}`,
    );
    await terminal.waitFor(/Notifying attribute 42 on connection \d+ every 20 ms/);
    await guest.run(`hcitool ledc ${connection}`);
    await terminal.waitFor(/Stopped after \d+ readings/);
  });

  it("ends with no overrun, and with a capture in which tshark finds nothing malformed", async () => {
    assert.equal(await sim.stop(), 0, sim.stderr);
    const capture = join(out, "hci.btsnoop");
    assertWellFormed(capture);
    assert.ok(tshark(capture, "btatt.opcode == 0x1b && btatt.handle == 0x2a").length > 30);
  });
});
