import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { folderWith, startRedroot } from "../../support/command.js";
import { needsPrograms } from "../linux/guest.js";
import { TSHARK, assertWellFormed, tshark } from "../proxy/support.js";
import { startBumble } from "./bumble.js";
import { startDevice } from "./device.js";

const BUSY = fileURLToPath(new URL("fixtures/busy.ts", import.meta.url));
const SINK = 12;
const [WRITES, VALUE_SIZE] = [100, 244];

describe("controller-to-host flow control, with a Bumble central that floods a busy app", function () {
  this.timeout(240_000);
  const out = folderWith();
  let bumble, device;
  before(() => (bumble = startBumble()));
  afterEach(() => device?.stop());
  after(() => bumble.close());

  async function flood(central) {
    await central.mtu(VALUE_SIZE + 3);
    for (let number = 0; number < WRITES; number++)
      await central.write(SINK, Buffer.alloc(VALUE_SIZE, number).toString("hex"), false);
    await central.write(SINK, "", false);
    const [, bytes] = await device.waitFor(/Took (\d+) bytes in order/);
    assert.equal(Number(bytes), WRITES * VALUE_SIZE);
    assert.equal(await central.read(3), Buffer.from("Busy").toString("hex"));
    assert.doesNotMatch(device.stdout, /refused|Resetting|disconnected/);
  }

  it("loses nothing on our controller", async () => {
    device = await startDevice(BUSY, "--out", out);
    const central = bumble.central();
    await central.connect(device.port);
    await flood(central);
  });

  it("leaves a capture in which tshark finds the buffers, and one freed for each packet", function () {
    needsPrograms(this, TSHARK);
    const capture = join(out, "hci.btsnoop");
    const command = (opcode, field) => tshark(capture, `bthci_cmd.opcode == ${opcode}`, `bthci_cmd.${field}`);
    assertWellFormed(capture);
    assert.deepEqual(command(0x0c33, "max_data_length_acl"), ["255"]);
    assert.deepEqual(command(0x0c33, "max_data_num_acl"), ["11"]);
    assert.deepEqual(command(0x0c31, "flow_contr_enable"), ["0x01"]);
    const received = tshark(capture, "bthci_acl && hci_h4.direction == 1", "bthci_acl.chandle");
    assert.ok(received.length > WRITES);
    assert.deepEqual(command(0x0c35, "connection_handle"), received);
    assert.deepEqual(new Set(command(0x0c35, "num_compl_packets")), new Set(["1"]));
    assert.deepEqual(tshark(capture, "bthci_evt.opcode == 0x0c35"), []);
  });

  it("loses nothing on Bumble's controller, which accepts the commands and holds nothing back", async () => {
    const central = bumble.central();
    const [ours, theirs] = ["ours", "theirs"].map((name) => join(folderWith(), name));
    await central.offer_controllers(ours, theirs);
    device = startRedroot(["sim", BUSY, "--hci", `unix:${ours}`]);
    await device.waitFor(/Ready as/);
    await central.connect(theirs);
    await flood(central);
  });
});
