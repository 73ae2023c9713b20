import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { BtsnoopReader } from "../../../modules/bluetooth/hci/btsnoop.js";
import { folderWith, redroot, startRedroot } from "../../support/command.js";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

/** An app that takes these steps. `ask` sends a packet and prints the reply. */
const app = (...steps) =>
  join(
    folderWith({
      "main.js": `
        import { openHciTransport } from "redroot/host/bluetooth";
        import { fromHex, toHex } from "redroot/testing";
        let hci = openHciTransport();
        const send = (text) => hci.send(fromHex(text));
        async function next() {
          let packet;
          while (!(packet = hci.receive())) await new Promise((resolve) => (hci.onReadable = resolve));
          console.log(toHex(packet));
        }
        const ask = (text) => (send(text), next());
        ${steps.join(";\n")};`,
    }),
    "main.js",
  );

describe("the simulator's Bluetooth controller", function () {
  this.timeout(240000);

  it("answers, can be closed and opened again, and is captured", () => {
    const out = folderWith();
    const steps = [
      'await ask("01 0220 00")',
      'send("01 0110 00")',
      "hci.close()",
      "hci = openHciTransport()",
    ];
    const { status, stdout, stderr } = redroot([
      "sim",
      app(...steps, 'await ask("01 0910 00")', "hci.close()"),
      "--out",
      out,
    ]);
    assert.equal(status, 0, stderr);
    assert.equal(stdout, "040e0701022000fb000c\n040e0a010910000153005e0000\n");
    const records = new BtsnoopReader().push(readFileSync(join(out, "hci.btsnoop")));
    const sent = records
      .filter((record) => !record.isFromController)
      .map(({ packet }) => Buffer.from(packet));
    assert.deepEqual(sent, ["01022000", "01011000", "01030c00", "01091000", "01030c00"].map(hex));
    assert.ok(records.every(({ time }, at) => time >= (records[at - 1]?.time ?? 0) && time < 240e6));
  });

  it("is in range of --radio's clients, drops a bad one, and fails the run at an overrun", async () => {
    const steps = [
      'await ask("01 010c 08 ffffffffffffff3f")',
      'await ask("01 0220 00")',
      'await ask("01 0a20 01 01")',
    ];
    const flood = 'for (let count = 0; count < 13; count++) send("02 0100 0100 00")';
    const sim = startRedroot(["sim", app(...steps, "await next()", flood), "--radio", "tcp:0"]);
    try {
      const [, port] = await sim.waitFor(/tcp:127\.0\.0\.1:(\d+)/);
      await once(connect(Number(port), "127.0.0.1").end("not H4").resume(), "close");
      await sim.waitFor(/dropped a --radio client: the host sent bytes that are not H4/);
      const central = connect(Number(port), "127.0.0.1").on("error", () => {});
      central.resume().write(hex("01 0d20 19 1000 1000 00 00 0153005e0000 00 1800 2800 0000 c800 0000 0000"));
      assert.equal(await sim.closed, 1);
      assert.match(sim.stdout, /^043e130100010001000353005e0000/m);
      assert.match(sim.stderr, /controller overrun: .* all 12 buffers in use/);
    } finally {
      await sim.stop();
    }
  });

  it("gives way to --hci, and says when that controller goes", async () => {
    const path = join(folderWith(), "hci");
    const server = createServer((socket) =>
      socket.on("data", (bytes) =>
        bytes[1] === 3 ? socket.write(hex("04 0e 04 05 030c 00")) : socket.end(),
      ),
    ).listen(path);
    try {
      const sim = startRedroot([
        "sim",
        app('await ask("01 030c 00")', 'await ask("01 0110 00")'),
        "--hci",
        `unix:${path}`,
      ]);
      assert.equal(await sim.closed, 1);
      assert.equal(sim.stdout, "040e0405030c00\n");
      assert.match(sim.stderr, /the controller at unix:.* closed the connection/);
    } finally {
      server.close();
    }
  });

  it("explains a bad or dead address", () => {
    for (const [address, message] of [
      ["9000", /--hci takes tcp:HOST:PORT or unix:PATH/],
      ["tcp:70000", /"70000" is not a port number/],
      [`unix:${folderWith()}/none`, /cannot reach the controller at unix:/],
    ]) {
      const { status, stderr } = redroot(["sim", app(), "--hci", address]);
      assert.equal(status, 1);
      assert.match(stderr, message);
    }
  });
});
