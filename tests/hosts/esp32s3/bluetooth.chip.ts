import { Status } from "redroot/status";
import { allocatedBy, assert, fromHex, toHex } from "redroot/testing";
import { openStorage } from "../../../hosts/esp32s3/bluetooth/security/storage.js";
import { openHciTransport } from "../../../hosts/esp32s3/bluetooth/transport.js";
import { openHciTransport as openUartTransport } from "../../../hosts/esp32s3/bluetooth/uart/transport.js";
import { captureLog } from "../../modules/log/capture.js";
import { failOnce, settle, vhci, wire } from "./chip.js";

const RESET = "01030c00";
const RESET_DONE = "040e0401030c00";
const COMPLETED = "0413050101000100";
const LONG_ACL = `020100fb00${"5a".repeat(251)}`;

/** Opens a transport for each test, and notes its callbacks. */
function use(open) {
  const rig = {
    drain() {
      const packets = [];
      for (let packet; (packet = rig.hci.receive());) packets.push(toHex(packet));
      return packets;
    },
    async calls() {
      await settle();
      return rig.noted.splice(0);
    },
  };
  beforeEach(async () => {
    rig.hci = open();
    await settle();
    rig.noted = [];
    for (const name of ["onReadable", "onWritable", "onError"])
      rig.hci[name] = (...values) => rig.noted.push([name, ...values].join(" "));
  });
  afterEach(() => rig.hci.close());
  return rig;
}

describe("HCI over VHCI", () => {
  const rig = use(openHciTransport);
  const log = captureLog();
  /** The one small number that each log has, as a zigzag varint after its token. */
  const loggedCounts = () => log.take().map(({ hex }) => parseInt(hex.slice(8), 16) / 2);

  it("carries whole packets each way, with one wake-up for many", async () => {
    assert.equal(rig.hci.send(fromHex(RESET)), Status.OK);
    assert.equal(vhci.take(), RESET);
    for (const packet of [RESET_DONE, LONG_ACL, COMPLETED]) vhci.give(packet);
    assert.deepEqual(await rig.calls(), ["onReadable"]);
    assert.deepEqual(rig.drain(), [RESET_DONE, LONG_ACL, COMPLETED]);
  });

  it("allocates nothing for a packet once it has seen one as long", function () {
    const packet = fromHex(LONG_ACL);
    for (const hex of [LONG_ACL, COMPLETED, LONG_ACL]) vhci.give(hex);
    rig.hci.receive();
    const used = allocatedBy(this, () => void (rig.hci.receive(), rig.hci.receive(), rig.hci.send(packet)));
    assert.deepEqual(used, { slots: 0, chunkBytes: 0 });
  });

  it("sends nothing until the controller has taken the last packet, and then says so", async () => {
    for (let round = 0; round < 2; round++) {
      assert.equal(rig.hci.send(fromHex(LONG_ACL)), Status.OK);
      assert.equal(rig.hci.send(fromHex(RESET)), Status.UNAVAILABLE);
      assert.deepEqual([await rig.calls(), vhci.take()], [[], LONG_ACL]);
      assert.ok((await rig.calls()).includes("onWritable"));
    }
  });

  it("has room at once if the controller takes a packet during the send", async () => {
    failOnce("the packet is taken before the send returns");
    assert.deepEqual([rig.hci.send(fromHex(RESET)), rig.hci.send(fromHex(RESET))], [Status.OK, Status.OK]);
    assert.deepEqual(await rig.calls(), []);
  });

  it("carries the longest command, and says how much it can hold", () => {
    const command = `010120ff${"00".repeat(255)}`;
    assert.deepEqual([rig.hci.send(fromHex(command)), vhci.take()], [Status.OK, command]);
    assert.equal(rig.hci.receiveSize, 8192);
  });

  it("refuses what the controller could not take", () => {
    for (const hex of ["", "01030c", "01030c0000", RESET_DONE, "03010000", `020100fc00${"00".repeat(252)}`])
      assert.equal(rig.hci.send(fromHex(hex)), Status.INVALID_ARGUMENT, hex);
    assert.equal(vhci.take(), "");
  });

  it("counts an overflow, and reports it before any packet from after the gap", async () => {
    for (let count = 0; count < 35; count++) vhci.give(LONG_ACL);
    assert.deepEqual(rig.drain(), Array(31).fill(LONG_ACL));
    vhci.give(COMPLETED);
    assert.deepEqual(rig.drain(), []);
    assert.deepEqual(await rig.calls(), [`onError ${Status.DATA_LOSS}`, "onReadable"]);
    assert.deepEqual(loggedCounts(), [5]);
    vhci.give(RESET_DONE);
    assert.deepEqual(rig.drain(), [RESET_DONE]);
  });

  it("keeps half its room from advertisements, but never skips a part of one", async () => {
    const report = (subevent, type) => `043efb${subevent}01${type}${"00".repeat(248)}`;
    const [legacy, extendedLegacy, part] = [report("02", "00"), report("0d", "13"), report("0d", "20")];
    for (let count = 0; count < 30; count++) [legacy, extendedLegacy].forEach(vhci.give);
    [part, COMPLETED].forEach(vhci.give);
    assert.deepEqual(await rig.calls(), ["onReadable"]);
    assert.deepEqual(rig.drain().slice(15), [extendedLegacy, part, COMPLETED]);
    assert.deepEqual(loggedCounts(), [44]);
  });

  it("damages no packet, and hides no gap, while the controller's task runs alongside", async () => {
    let [expected, received, hasLoss] = [0, 0, false];
    const gaps = [];
    rig.hci.onError = () => gaps.push((hasLoss = true));
    rig.hci.onReadable = () => {
      for (let packet; (packet = rig.hci.receive()); received++) {
        const number = packet[5] | (packet[6] << 8);
        assert.ok(number === expected || (number > expected && gaps.pop()), `${number} for ${expected}`);
        assert.deepEqual(packet.slice(7), new Uint8Array(number % 250).fill(number));
        expected = number + 1;
      }
    };
    vhci.flood(2000);
    for (let turn = 0; turn < 20_000 && expected < 1000; turn++) await settle();
    vhci.flood(0);
    await settle();
    assert.ok(received > 0 && (received === 2000 || hasLoss), `${received}`);
  });

  it("has one user at a time, and calls nothing once closed", async () => {
    assert.throws(openHciTransport, /already open/);
    vhci.give(RESET_DONE);
    rig.hci.close();
    assert.equal(vhci.isOn(), false);
    assert.deepEqual([rig.hci.send(fromHex(RESET)), rig.drain()], [Status.FAILED_PRECONDITION, []]);
    const closed = rig.hci;
    rig.hci = openHciTransport();
    closed.close();
    assert.deepEqual([await rig.calls(), rig.drain(), vhci.isOn()], [[], [], true]);
  });

  it("throws, and leaves the controller off, if any step of starting fails", () => {
    rig.hci.close();
    for (const call of [
      "esp_bt_controller_init",
      "esp_bt_controller_enable",
      "esp_vhci_host_register_callback",
    ]) {
      failOnce(call);
      assert.throws(openHciTransport, /did not open: ESP-IDF error 0x/);
      assert.equal(vhci.isOn(), false);
    }
  });
});

describe("HCI over a UART", () => {
  const rig = use(openUartTransport);
  const controller = wire(1);

  it("sets the port up from the manifest, and frames packets", async () => {
    assert.deepEqual(controller.settings(), [115200, 3, 17, 18, 15, 16]);
    assert.equal(rig.hci.receiveSize, 4096);
    rig.hci.send(fromHex(RESET));
    assert.equal(toHex(controller.take()), RESET);
    controller.give(fromHex(LONG_ACL + RESET_DONE.slice(0, 6)));
    assert.deepEqual([await rig.calls(), rig.drain()], [["onReadable"], [LONG_ACL]]);
    controller.give(fromHex(RESET_DONE.slice(6)));
    assert.deepEqual([await rig.calls(), rig.drain()], [["onReadable"], [RESET_DONE]]);
  });

  it("holds the sender back while the controller takes nothing", async () => {
    let count = 0;
    while (rig.hci.send(fromHex(LONG_ACL)) === Status.OK) count++;
    const first = toHex(controller.take());
    assert.deepEqual(await rig.calls(), ["onWritable"]);
    assert.equal(first + toHex(controller.take()), LONG_ACL.repeat(count));
  });

  it("reports an overrun as DATA_LOSS", async () => {
    controller.give(fromHex(LONG_ACL.repeat(17)));
    assert.deepEqual(await rig.calls(), [`onError ${Status.DATA_LOSS}`, "onReadable"]);
  });

  it("reports a damaged byte as DATA_LOSS, and gives nothing more until the reply to a reset", async () => {
    controller.give(fromHex(`${COMPLETED}0413f50101000100`));
    controller.damage();
    assert.deepEqual(await rig.calls(), [`onError ${Status.DATA_LOSS}`, "onReadable"]);
    controller.give(fromHex(RESET_DONE + COMPLETED));
    assert.deepEqual(rig.drain(), [RESET_DONE, COMPLETED]);
  });

  it("has one user at a time, and frees the UART when it closes or cannot open", () => {
    assert.throws(openUartTransport, /already open/);
    rig.hci.close();
    failOnce("uart_set_pin");
    assert.throws(openUartTransport, /did not open/);
    assert.equal(controller.settings()[0], 0);
    rig.hci = openUartTransport();
  });
});

describe("storage in NVS", () => {
  const storage = openStorage();

  it("keeps, replaces and removes records", () => {
    assert.equal(storage.read("fifteen-letters"), Status.NOT_FOUND);
    for (const value of [new Uint8Array(1024).fill(7), Uint8Array.of(1)]) {
      assert.equal(storage.write("fifteen-letters", value), Status.OK);
      assert.deepEqual(storage.read("fifteen-letters"), value);
    }
    assert.deepEqual(
      [storage.remove("fifteen-letters"), storage.remove("fifteen-letters")],
      [Status.OK, Status.OK],
    );
    assert.equal(storage.read("fifteen-letters"), Status.NOT_FOUND);
  });

  it("says when it is full or broken", () => {
    const statuses = [..."abcde"].map((key) => storage.write(key, Uint8Array.of(1)));
    assert.deepEqual(statuses.slice(3), [Status.OK, Status.RESOURCE_EXHAUSTED]);
    for (const call of [
      () => storage.read("a"),
      () => storage.write("a", Uint8Array.of(2)),
      () => storage.remove("a"),
    ]) {
      failOnce("nvs_open");
      assert.equal(call(), Status.INTERNAL);
    }
    assert.deepEqual(storage.read("a"), Uint8Array.of(1));
  });
});
