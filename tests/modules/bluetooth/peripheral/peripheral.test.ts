import { SimpleService } from "redroot/bluetooth/gatt";
import { Peripheral } from "redroot/bluetooth/peripheral";
import { Status } from "redroot/status";
import { FakeClock, allocatedBy, assert, toHex } from "redroot/testing";
import {
  Client,
  LONG_UUID,
  LONG_UUID_HEX,
  counting,
  hex16,
  settle,
  squeeze,
  withoutLogs,
} from "../gatt/client.js";
import { FakeStorage, standInCrypto } from "../security/fakes.js";
import { ATT, Central, SIGNALING, SMP, ScriptedController, aclOf, eventOf, startPeripheral } from "./rig.js";

const STARTUP = ["0c03", "0c01", "2001", "2002", "2003", "2018", "2005", "1002"];
const ADVERTISE = ["2006", "2008", "2009", "200a"];
const NAMED = { data: { name: "X" } };
const opcodes = (controller) => controller.takeCommands().map((command) => command.slice(0, 4));

/** A characteristic that notifies, at 0x0c. */
function publish(peripheral) {
  return peripheral.gatt.publishService(
    { uuid: 1, characteristics: [{ handle: 0, uuid: 2, notify: "open" }] },
    {},
  );
}

describe("a peripheral's controller", () => {
  withoutLogs();

  it("starts with a static address, which storage keeps", () => {
    const storage = new FakeStorage();
    const { peripheral, controller, events } = startPeripheral({ storage });
    assert.deepEqual(opcodes(controller), STARTUP);
    assert.deepEqual(events, ["ready"]);
    assert.equal(peripheral.address, "C6:05:04:03:02:01/random");
    const again = startPeripheral({ storage }, { 0x2018: "00 1111111111111111" });
    assert.equal(again.controller.takeCommands().at(-2), "2005 0102030405c6");
  });

  it("can use the public address, and buffers that are shared with BR/EDR", () => {
    const answers = { 0x1009: "00 010203040506", 0x2002: "00 0000 00", 0x1005: "00 1b00 00 0200 0000" };
    const { peripheral, controller } = startPeripheral({ addressType: "public" }, answers);
    assert.equal(peripheral.address, "06:05:04:03:02:01/public");
    const service = publish(peripheral);
    const central = new Central(controller);
    central.ask(ATT, "12 0d00 0100");
    for (let count = 0; count < 3; count++) service.notify(0, counting(1));
    assert.equal(central.inFlight, 2);
  });

  it("sends a command only with a credit, and when the transport has room", () => {
    const { controller } = startPeripheral({}, { 0x0c03: null });
    assert.deepEqual(opcodes(controller), ["0c03"]);
    controller.event(0x0e, "01 0110 00");
    controller.event(0x0e, "00 030c 00");
    assert.deepEqual(opcodes(controller), []);
    controller.isBusy = true;
    controller.event(0x0f, "00 01 0000");
    controller.isBusy = false;
    controller.onWritable();
    assert.deepEqual(opcodes(controller), STARTUP.slice(1));
  });

  it("is reset after any fault, ends its connections, and advertises again at the same address", () => {
    for (const cause of [
      ({ controller }) => controller.event(0x10, "42"),
      ({ controller }) => controller.onError(Status.DATA_LOSS),
      ({ controller, peripheral, advance }) => {
        controller.answers[0x0406] = null;
        peripheral.connections[0].close();
        advance(5000);
      },
    ]) {
      const rig = startPeripheral();
      rig.peripheral.startAdvertising(NAMED);
      new Central(rig.controller);
      cause(rig);
      rig.controller.takeCommands();
      rig.advance(100);
      assert.deepEqual(opcodes(rig.controller), [
        ...STARTUP.filter((opcode) => opcode !== "2018"),
        ...ADVERTISE,
      ]);
      assert.deepEqual(rig.events, [
        "ready",
        "connect 1",
        "disconnect 1 3",
        `error ${Status.UNAVAILABLE}`,
        "ready",
      ]);
      new Central(rig.controller).expect(ATT, "0a 0300", "0b 58");
    }
  });

  it("is retried less and less often while it refuses to start", () => {
    const { controller, advance, events } = startPeripheral({}, { 0x2002: "01" });
    for (let tenth = 0; tenth < 100; tenth++) advance(100);
    assert.equal(opcodes(controller).filter((opcode) => opcode === "0c03").length, 7);
    controller.answers[0x2002] = "00 1b00 01";
    advance(3000);
    assert.equal(events.at(-1), "ready");
  });

  it("ends everything when it has gone for good, or is closed", () => {
    for (const isClosed of [false, true]) {
      const { peripheral, controller, events, advance } = startPeripheral();
      const errors = [];
      peripheral.gatt.publishService(
        { uuid: 1, characteristics: [] },
        { onError: (error) => errors.push(error) },
      );
      new Central(controller);
      controller.takeCommands();
      if (isClosed) peripheral.close();
      else controller.onError(Status.INTERNAL);
      advance(60_000);
      assert.deepEqual(
        events.slice(2),
        isClosed ? ["disconnect 1 22"] : ["disconnect 1 3", `error ${Status.INTERNAL}`],
      );
      assert.deepEqual(
        [errors, controller.isClosed, opcodes(controller)],
        [[Status.CANCELLED], true, ["0c03"]],
      );
      assert.equal(peripheral.startAdvertising(NAMED), Status.FAILED_PRECONDITION);
    }
  });

  it("may be closed from any callback", () => {
    for (const name of ["onReady", "onConnect", "onUpdate", "onDisconnect", "onError"]) {
      const [controller, clock] = [new ScriptedController(), new FakeClock()];
      const peripheral = new Peripheral({ transport: controller, clock, [name]: () => peripheral.close() });
      clock.advance();
      controller.deliver();
      const central = new Central(controller);
      controller.event(0x3e, "07 0100 fb00 4808 fb00 4808");
      central.disconnect();
      controller.event(0x10, "00");
      clock.advance(60_000);
      assert.deepEqual(
        [controller.isClosed, controller.commands.at(-1), peripheral.connections],
        [true, "0c03", []],
        name,
      );
    }
  });
});

describe("advertising", () => {
  withoutLogs();

  it("encodes each field", () => {
    const { peripheral, controller } = startPeripheral();
    controller.takeCommands();
    const status = peripheral.startAdvertising({
      data: { serviceUuids: [0x180f, LONG_UUID, 0x180a], shortName: "Re" },
      scanResponse: {
        name: "Red",
        appearance: 0x0540,
        txPower: -4,
        serviceData: [{ uuid: 0x180f, data: Uint8Array.of(99) }],
        manufacturerData: { companyId: 0xffff, data: Uint8Array.of(1) },
      },
      intervalMs: 250,
    });
    assert.equal(status, Status.OK);
    assert.deepEqual(controller.takeCommands(), [
      `2006 ${squeeze("9001 9001 00 01 00 000000000000 07 00")}`,
      `2008 ${squeeze(`1f 020106 05020f180a18 1106${LONG_UUID_HEX} 03085265`)}`,
      `2009 ${squeeze("16 0409526564 03194005 020afc 04160f1863 04ffffff01").padEnd(64, "0")}`,
      "200a 01",
    ]);
  });

  it("refuses what is too long, and goes on as before", () => {
    const { peripheral, controller } = startPeripheral();
    assert.equal(peripheral.startAdvertising({ data: { name: "x".repeat(26) } }), Status.OK);
    controller.takeCommands();
    for (const options of [
      { data: { name: "é".repeat(14) } },
      { data: {}, scanResponse: { name: "x".repeat(300) } },
    ])
      assert.equal(peripheral.startAdvertising(options), Status.OUT_OF_RANGE);
    assert.equal(peripheral.startAdvertising({ ...NAMED, intervalMs: 19 }), Status.INVALID_ARGUMENT);
    assert.deepEqual([controller.takeCommands(), peripheral.gatt.name], [[], "x".repeat(26)]);
  });

  it("gives the name that a peer reads once it has connected", () => {
    const { peripheral } = startPeripheral({ name: "Other" });
    peripheral.startAdvertising({ data: {}, scanResponse: { name: "X" } });
    new Client(peripheral.gatt).expect("08 0100 ffff 002a", "09 03 0300 58");
  });

  it("is stopped to be changed, and a burst of changes costs little", () => {
    const { peripheral, controller } = startPeripheral();
    peripheral.startAdvertising(NAMED);
    controller.takeCommands();
    for (let count = 0; count <= 200; count++)
      peripheral.startAdvertising({ data: { txPower: count % 101 }, connectable: false });
    const commands = controller.takeCommands();
    assert.deepEqual([commands.length, commands[0], commands.at(-1)], [8, "200a 00", "200a 01"]);
    assert.match(commands.at(-4), /^2006 a000a00003/);
    assert.match(commands.at(-3), /^2008 03020a63/);
    peripheral.stopAdvertising();
    assert.deepEqual(controller.takeCommands(), ["200a 00"]);
  });

  it("goes on while there is room for a connection, and again after a disconnect", () => {
    const { peripheral, controller } = startPeripheral({ maxConnections: 2 });
    peripheral.startAdvertising(NAMED);
    controller.takeCommands();
    const first = new Central(controller, 1);
    assert.deepEqual(controller.takeCommands(), ["2022 0100fb004808", "200a 01"]);
    new Central(controller, 2);
    assert.deepEqual(opcodes(controller), ["2022"]);
    new Central(controller, 3).expect(ATT, "0a 0300", "");
    assert.deepEqual(controller.takeCommands(), ["0406 030013"]);
    first.disconnect();
    assert.deepEqual(controller.takeCommands(), ["200a 01"]);
  });

  it("is stopped afresh if the connection that stopped it is reported after it began again", () => {
    for (const maxConnections of [1, 2]) {
      const { peripheral, controller } = startPeripheral({ maxConnections });
      for (const name of ["X", "Y"]) {
        peripheral.startAdvertising({ data: { name } });
        controller.takeCommands();
      }
      new Central(controller);
      const commands = controller.takeCommands().filter((command) => command.startsWith("200a"));
      assert.deepEqual(commands, ["200a 00", "200a 01"].slice(0, maxConnections));
    }
  });

  it("keeps its connection when the controller cannot advertise beside it", () => {
    const { peripheral, controller } = startPeripheral();
    peripheral.startAdvertising(NAMED);
    controller.takeCommands();
    controller.answers[0x200a] = "0c";
    new Central(controller).expect(ATT, "0a 0300", "0b 58");
  });
});

describe("a connection", () => {
  withoutLogs();

  it("follows its parameters and data length", () => {
    const seen = [];
    const onUpdate = (it) => seen.push([it.intervalMs, it.latency, it.timeoutMs, it.dataLength]);
    const { peripheral, controller } = startPeripheral({ onUpdate });
    new Central(controller);
    assert.equal(peripheral.connections[0].address, "A6:A5:A4:A3:A2:A1/public");
    controller.takeCommands();
    controller.event(0x3e, "07 0100 fb00 4808 1b00 4801");
    controller.event(0x3e, "06 0100 0600 0c00 0200 6400");
    assert.deepEqual(controller.takeCommands(), ["2020 010006000c000200640000000000"]);
    controller.event(0x3e, "03 00 0100 0600 0200 6400");
    controller.event(0x3e, "03 3b 0100 0000 0000 0000");
    assert.deepEqual(seen, [
      [30, 0, 720, 251],
      [7.5, 2, 1000, 251],
    ]);
  });

  it("asks for parameters, and gives the central's answer", async () => {
    const { peripheral, controller, advance } = startPeripheral();
    const central = new Central(controller);
    const ask = (more) =>
      peripheral.connections[0].requestParameters({ minIntervalMs: 15, maxIntervalMs: 30, ...more });
    for (const wrong of [{ minIntervalMs: 5 }, { maxIntervalMs: 10 }, { latency: 100 }, { timeoutMs: NaN }])
      assert.equal(await ask(wrong), Status.INVALID_ARGUMENT);
    let identifier = 0;
    for (const [answer, status] of [
      [() => central.send(SIGNALING, "13 01 0200 0000"), Status.OK],
      [() => central.send(SIGNALING, "13 02 0200 0100"), Status.PERMISSION_DENIED],
      [() => (central.send(SIGNALING, "13 02 0200 0000"), advance(30_000)), Status.DEADLINE_EXCEEDED],
      [() => central.disconnect(), Status.CANCELLED],
    ]) {
      const result = ask();
      assert.equal(central.take(SIGNALING), squeeze(`12 0${++identifier} 0800 0c00 1800 0000 9001`));
      assert.equal(await ask(), Status.UNAVAILABLE);
      answer();
      assert.equal(await result, status);
    }
  });

  it("turns down channels and unknown signals, and never answers an answer", () => {
    const central = new Central(startPeripheral().controller);
    central.expect(SIGNALING, "14 05 0a00 8000 4000 1700 1700 0100", "15 05 0a00 0000 0000 0000 0000 0200");
    central.expect(
      SIGNALING,
      "17 06 0c00 2700 4000 4000 0100 4000 4100",
      "18 06 0c00 0000 0000 0000 0200 0000 0000",
    );
    central.expect(SIGNALING, "06 07 0400 4000 4100", "01 07 0600 0200 4000 4100");
    central.expect(SIGNALING, "12 08 0800 0c00 1800 0000 9001", "01 08 0200 0000");
    central.expect(SIGNALING, `7f 09 1400 ${"00".repeat(20)}`, "01 09 0400 0100 1700");
    for (const silent of ["01 01 0200 0000", "16 01 0400 4000 0100", "14 00 0000", "14"])
      central.expect(SIGNALING, silent, "");
  });

  it("joins and cuts packets for the controller's buffers", () => {
    const { peripheral, controller } = startPeripheral({}, { 0x2002: "00 1b00 02" });
    const characteristics = [{ handle: 0, uuid: 2, read: "open", write: "open" }];
    let stored;
    peripheral.gatt.publishService(
      { uuid: 1, characteristics },
      { readValue: () => stored, writeValue: (_, __, ___, value) => void (stored = value.slice()) },
    );
    const central = new Central(controller);
    central.ask(ATT, "02 0502");
    central.expect(ATT, `12 0c00 ${toHex(counting(244))}`, "13");
    central.expect(ATT, `12 0c00 ${toHex(counting(600))}`, "01 12 0000 04");
    central.expect(ATT, "0a 0c00", `0b ${toHex(counting(244))}`);
  });

  it("delivers a burst of 1,000 notifications in order over 4 buffers, with requests answered meanwhile", () => {
    const { peripheral, controller } = startPeripheral({}, { 0x2002: "00 1b00 04" });
    const service = publish(peripheral);
    const central = new Central(controller);
    central.ask(ATT, "12 0d00 0100");
    let next = 0;
    service.onWritable = () => {
      while (next < 1000 && service.notify(0, Uint8Array.of(next, next >> 8)) === Status.OK) next++;
    };
    service.onWritable();
    assert.equal(next, 8);
    const expected = Array.from({ length: 1000 }, (_, at) => `1b0c00${hex16(at)}`);
    expected.splice(8, 0, "0b0100");
    assert.equal(central.ask(ATT, "0a 0d00"), expected.join(" "));
  });

  it("is not stalled by another peer that has gone quiet, and gets that peer's buffers back", () => {
    const { peripheral, controller } = startPeripheral({}, { 0x2002: "00 1b00 04" });
    const service = publish(peripheral);
    const [quiet, lively] = [new Central(controller, 1), new Central(controller, 2)];
    for (const central of [quiet, lively]) central.ask(ATT, "12 0d00 0100");
    while (service.notify(0, counting(1), 1) === Status.OK);
    lively.expect(ATT, "0a 0d00", "0b 0100");
    quiet.disconnect();
    while (service.notify(0, counting(1)) === Status.OK);
    assert.equal(lively.inFlight, 4);
  });

  it("sends nothing to a peer that has gone, even from a callback that its going causes", () => {
    const statuses = [];
    const onPairingEnd = () => statuses.push(service.notify(0, counting(1)));
    const { peripheral, controller } = startPeripheral({
      pairing: { onPairingEnd },
      crypto: standInCrypto(),
    });
    const service = publish(peripheral);
    const central = new Central(controller);
    central.expect(ATT, "12 1100 0100", "13");
    central.ask(SMP, "01 03 00 0d 10 00 00");
    const sent = [];
    controller.send = (packet) => (packet[0] === 2 && sent.push(toHex(packet)), Status.OK);
    assert.deepEqual(statuses, []);
    central.disconnect();
    assert.deepEqual([statuses, sent], [[Status.OK], []]);
  });

  it("keeps a quiet peer to its share even in the middle of a long packet", () => {
    const { peripheral, controller } = startPeripheral({}, { 0x2002: "00 1b00 04" });
    const service = publish(peripheral);
    const [quiet, lively] = [new Central(controller, 1), new Central(controller, 2)];
    quiet.ask(ATT, "02 f700");
    quiet.ask(ATT, "12 0d00 0100");
    for (let count = 0; count < 2; count++) service.notify(0, counting(244));
    lively.expect(ATT, "0a 0d00", "0b 0000");
    assert.equal(quiet.take(ATT), new Array(2).fill(`1b0c00${toHex(counting(244))}`).join(" "));
  });

  it("outlives a rejected promise from any callback", async () => {
    const caught = new Set();
    const failing = (name) => () => ({ then: (_, reject) => (caught.add(name), reject(new Error(name))) });
    const callbacks = (...names) => Object.fromEntries(names.map((name) => [name, failing(name)]));
    const { peripheral, controller } = startPeripheral({
      ...callbacks("onReady", "onConnect", "onDisconnect"),
      pairing: callbacks("onPairingEnd"),
    });
    const service = new SimpleService({
      server: peripheral.gatt,
      uuid: 1,
      characteristics: { value: { uuid: 2, notify: true, ...callbacks("onSubscription") } },
    });
    service.onWritable = failing("onWritable");
    peripheral.gatt.publishService({ uuid: 3, characteristics: [] }, callbacks("mtuUpdate", "onError"));
    const central = new Central(controller);
    for (const request of ["02 f700", "12 0d00 0100"]) central.ask(ATT, request);
    while (service.notify("value", counting(1)) === Status.OK);
    central.ask(SMP, "01 03 00 0d 10 00 00");
    peripheral.close();
    await settle();
    assert.equal(
      [...caught].sort().join(" "),
      "mtuUpdate onConnect onDisconnect onError onPairingEnd onReady onSubscription onWritable",
    );
  });

  it("is ended if the peer floods it with requests", () => {
    for (const [cid, request] of [
      [ATT, "0a 0300"],
      [SIGNALING, "7f 01 0000"],
    ]) {
      const { controller } = startPeripheral();
      const central = new Central(controller);
      controller.takeCommands();
      for (let count = 0; count < 100; count++) central.send(cid, request);
      assert.deepEqual(controller.takeCommands(), ["0406 010013"]);
    }
  });

  it("allocates nothing to notify, sent at once or queued", function () {
    const { peripheral, controller } = startPeripheral();
    const service = publish(peripheral);
    new Central(controller).ask(ATT, "12 0d00 0100");
    const [values, completed] = [[counting(20), counting(3)], eventOf(0x13, "01 0100 0c00")];
    let [sent, waiting] = [0, undefined];
    controller.send = () => (sent++, Status.OK);
    controller.receive = () => {
      const packet = waiting;
      waiting = undefined;
      return packet;
    };
    function burst() {
      for (let count = 0; count < 20; count++) service.notify(0, values[count % 2]);
      for (let count = 0; count < 2; count++) {
        waiting = completed;
        controller.onReadable();
      }
    }
    burst();
    assert.deepEqual(allocatedBy(this, burst), { slots: 0, chunkBytes: 0 });
    assert.equal(sent, 32);
  });

  it("ignores data for other channels and handles", () => {
    const { controller } = startPeripheral();
    const central = new Central(controller);
    central.send(0x40, "0a 0300");
    controller.deliver(aclOf(0x2009, [3, 0, 4, 0, 0x0a, 3, 0]));
    assert.deepEqual(central.pdus, []);
  });
});
