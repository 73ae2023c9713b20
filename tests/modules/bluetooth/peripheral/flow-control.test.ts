import { Status } from "redroot/status";
import { allocatedBy, assert, fromHex } from "redroot/testing";
import { withoutLogs } from "../gatt/client.js";
import {
  ATT,
  Central,
  HAS_FLOW_CONTROL,
  ScriptedController,
  aclOf,
  eventOf,
  publishSink,
  startPeripheral,
} from "./rig.js";

const isAboutFlow = (command) => command.startsWith("0c3");
const flowCommands = (controller) => controller.takeCommands().filter(isAboutFlow);
const freed = (handle) => `0c35 01${handle}0100`;
/** A write command to the characteristic that `publishSink` makes. */
const WRITE = aclOf(0x2001, fromHex("0400 0400 52 0c00 07"));

function connect() {
  const rig = startPeripheral({}, HAS_FLOW_CONTROL);
  const central = new Central(rig.controller);
  rig.controller.takeCommands();
  return { ...rig, central };
}

describe("a peripheral's controller-to-host flow control", () => {
  withoutLogs();

  it("announces as many buffers as leave the transport room for events", () => {
    const counts = [
      [8192, "0b"],
      [4096, "05"],
      [undefined, "05"],
      [1024, "01"],
      [0, "01"],
      [NaN, "01"],
      [Infinity, "20"],
    ];
    for (const [receiveSize, count] of counts) {
      const controller = Object.assign(new ScriptedController(), { receiveSize });
      startPeripheral({ transport: controller }, HAS_FLOW_CONTROL);
      assert.deepEqual(flowCommands(controller), [`0c33 ff0000${count}000000`, "0c31 01"]);
    }
  });

  it("is left off if the controller lacks or refuses any part of it", () => {
    const supporting = (bits) => ({ 0x1002: `00 ${"ff".repeat(10)} ${bits} ${"ff".repeat(53)}` });
    for (const [answers, tried] of [
      [{ 0x1002: "01" }, 0],
      [{ 0x1002: "00 ff" }, 0],
      [{ 0x1002: `0c ${"ff".repeat(64)}` }, 0],
      [supporting("df"), 0],
      [supporting("bf"), 0],
      [supporting("7f"), 0],
      [{ ...HAS_FLOW_CONTROL, 0x0c33: "11" }, 1],
      [{ ...HAS_FLOW_CONTROL, 0x0c31: "0c" }, 2],
    ]) {
      const { controller, events } = startPeripheral({}, answers);
      assert.equal(flowCommands(controller).length, tried);
      new Central(controller).expect(ATT, "0a 0500", "0b 0000");
      assert.deepEqual([flowCommands(controller), events], [[], ["ready", "connect 1"]]);
    }
  });

  it("frees the buffer of every ACL packet, whatever becomes of it, and of nothing else", () => {
    const { controller, central } = connect();
    central.send(ATT, `52 0300 ${"00".repeat(30)}`);
    assert.deepEqual(flowCommands(controller), [freed("0100"), freed("0100")]);
    for (const [packet, handle] of [
      ["02 0110 0100 aa", "0100"], // It continues nothing.
      ["02 0120 0000", "0100"],
      ["02 0120 0500 0100 4000 aa", "0100"], // No such channel.
      ["02 0120 0900 aa", "0100"], // Cut short.
      ["02 bcea 0100 aa", "bc0a"], // No such link, and every flag but one.
    ]) {
      controller.deliver(fromHex(packet));
      assert.deepEqual(flowCommands(controller), [freed(handle)], packet);
    }
    for (const packet of ["03 0100 01 aa", "05 0100 0100 aa", "04 ff 00"])
      controller.deliver(fromHex(packet));
    assert.deepEqual(flowCommands(controller), []);
  });

  it("frees buffers for a link that is closing or has ended", () => {
    const { peripheral, controller, central } = connect();
    peripheral.connections[0].close();
    controller.deliver(WRITE);
    central.disconnect();
    controller.deliver(WRITE);
    assert.deepEqual(flowCommands(controller), [freed("0100"), freed("0100")]);
  });

  it("needs no command credit, awaits no answer, and carries on after a refusal", () => {
    const { controller, central, advance, events } = connect();
    controller.event(0x0e, "00 0000");
    controller.deliver(WRITE);
    assert.deepEqual(controller.takeCommands(), [freed("0100")]);
    advance(60_000);
    controller.event(0x0e, "01 350c 12");
    central.expect(ATT, "0a 0500", "0b 0000");
    assert.deepEqual(events, ["ready", "connect 1"]);
  });

  it("frees them once a full transport has room", () => {
    const { controller } = connect();
    controller.isBusy = true;
    for (const handle of [1, 2, 1]) controller.deliver(aclOf(0x1000 | handle, [0]));
    assert.deepEqual(flowCommands(controller), []);
    controller.isBusy = false;
    controller.onWritable();
    assert.deepEqual(flowCommands(controller), ["0100", "0200", "0100"].map(freed));
  });

  it("keeps the order of other packets when it drops those of a link that has ended", () => {
    const { controller, central } = connect();
    const other = new Central(controller, 2, "00 b1b2b3b4b5b6");
    controller.takeCommands();
    controller.isBusy = true;
    for (const each of [other, central, other]) each.send(ATT, "0a 0500");
    central.disconnect();
    const next = new Central(controller);
    controller.isBusy = false;
    controller.onWritable();
    assert.deepEqual(flowCommands(controller), ["0200", "0100", "0200"].map(freed));
    assert.deepEqual([next.take(ATT), other.take(ATT)], ["", "0b0000 0b0000"]);
  });

  it("starts afresh after a reset, with nothing owed from before it", () => {
    const { controller, advance } = connect();
    controller.isBusy = true;
    controller.deliver(WRITE);
    controller.onError(Status.DATA_LOSS);
    controller.isBusy = false;
    controller.onWritable();
    controller.deliver(WRITE);
    advance(100);
    assert.deepEqual(flowCommands(controller), ["0c33 ff000005000000", "0c31 01"]);

    controller.answers[0x0c33] = "11";
    controller.event(0x10, "00");
    advance(200);
    new Central(controller).send(ATT, "0a 0500");
    assert.deepEqual(flowCommands(controller), ["0c33 ff000005000000"]);
  });

  it("gives the app nothing from a controller that has just gone", () => {
    const { peripheral, controller, events } = connect();
    publishSink(peripheral, () => void events.push("write"));
    controller.send = () => Status.FAILED_PRECONDITION;
    controller.deliver(WRITE);
    assert.deepEqual(events.slice(2), ["disconnect 1 3", `error ${Status.FAILED_PRECONDITION}`]);
  });

  it("lets other work run while a peer refills every buffer at once", () => {
    const { peripheral, controller, clock } = connect();
    let [left, writes] = [100, 0];
    publishSink(peripheral, () => void writes++);
    controller.receive = () => (left-- > 0 ? WRITE : undefined);
    controller.onReadable();
    assert.equal(writes, 5);
    clock.advance();
    assert.equal(writes, 100);
  });

  it("allocates nothing to free a buffer", function () {
    const { controller } = connect();
    const packets = [aclOf(0x2001, fromHex("0100 4000 aa")), eventOf(0x13, "00")];
    let [sent, left] = [0, 0];
    controller.send = () => (sent++, Status.OK);
    controller.receive = () => (left > 0 ? packets[--left % 2] : undefined);
    function burst() {
      left = 8;
      controller.onReadable();
    }
    burst();
    assert.deepEqual(allocatedBy(this, burst), { slots: 0, chunkBytes: 0 });
    assert.equal(sent, 8);
  });

  it("allocates nothing when the transport takes one packet at a time", function () {
    const { controller } = connect();
    const packet = aclOf(0x2001, fromHex("0100 4000 aa"));
    let [sent, left, isFull] = [0, 0, false];
    controller.send = () => (isFull ? Status.UNAVAILABLE : (sent++, (isFull = true), Status.OK));
    controller.receive = () => (left-- > 0 ? packet : undefined);
    function burst() {
      left = 4;
      controller.onReadable();
      while (isFull) {
        isFull = false;
        controller.onWritable();
      }
    }
    burst();
    assert.deepEqual(allocatedBy(this, burst), { slots: 0, chunkBytes: 0 });
    assert.equal(sent, 8);
  });
});
