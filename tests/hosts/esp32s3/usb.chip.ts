import { Status } from "redroot/status";
import { SeededRandom, assert, fromHex, toHex } from "redroot/testing";
import { TransferType, UsbDevice } from "redroot/usb";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { testController } from "redroot/usb/testing";
import { OtgController } from "../../../hosts/esp32s3/usb/controller.js";
import { enterBootloader, openUsbController } from "../../../hosts/esp32s3/usb/index.js";
import {
  BULK,
  ContractRig,
  GET_STATUS,
  IN,
  OUT,
  resultOf,
} from "../../../modules/usb/testing/contract-rig.js";
import { captureLog } from "../../modules/log/capture.js";
import { failOnce, fillQueue, panic, restarted, settle, until, usb } from "./chip.js";

const GET_DEVICE = "8006000100001200";
const ignore = () => {};

// This comes first, because the interrupt is allocated only once.
describe("the OTG controller", () => {
  let rig, controller;
  const log = captureLog();
  beforeEach(() => {
    usb.setVbusPin(7);
    controller = new OtgController();
    rig = new ContractRig({ controller, bus: usb });
  });
  afterEach(() => controller.close(ignore));

  it("gives UNAVAILABLE and frees the hardware if any step of starting fails", async () => {
    await rig.initialize();
    for (const call of ["heap_caps_aligned_alloc", "usb_new_phy", "dcd_init", "esp_intr_alloc"]) {
      failOnce(call);
      assert.equal(await resultOf((done) => controller.run(done)), Status.UNAVAILABLE, call);
      assert.equal(usb.isPowered(), false);
    }
    assert.equal(await resultOf((done) => controller.run(done)), Status.OK);
    assert.equal(await resultOf((done) => controller.initialize(done)), Status.UNAVAILABLE);
  });

  it("gives RESOURCE_EXHAUSTED without memory, and for packets that DMA cannot join", async () => {
    await rig.start();
    const open = (config) => resultOf((done) => controller.initEndpoint(IN, config, done));
    const odd = { type: TransferType.Interrupt, interval: 1, maxPacketSize: 9 };
    failOnce("heap_caps_aligned_alloc");
    assert.equal(await open(BULK), Status.RESOURCE_EXHAUSTED);
    assert.equal(await open({ ...odd, maxTransferSize: 18 }), Status.RESOURCE_EXHAUSTED);
    await rig.open(OUT, { ...odd, maxTransferSize: 9 });
    rig.receive(OUT, 9);
    rig.out(1, 0, "010203040506070809");
    await rig.expect("received 1 <010203040506070809>");
  });

  it("keeps asking for its wake-up while the machine's queue is full", async () => {
    await rig.start();
    const before = fillQueue(1);
    usb.setup(0, fromHex(GET_STATUS));
    await until(() => fillQueue(1) > before + 2);
    fillQueue(0);
    await rig.expect(`setup ${GET_STATUS}`);
  });

  it("reports the newest of a flood of events, however long it lasts", async () => {
    await rig.start();
    for (let round = 0; round < 50; round++) {
      for (const signal of [usb.unplug, usb.reset, usb.suspend, usb.resume]) signal();
      usb.setup(0, Uint8Array.of(0x80, round, 0, 0, 0, 0, 0, 0));
    }
    await rig.expect("Detach", "Attach", "BusReset", "setup 8031000000000000");
  });

  it("ends a suspension that the driver reports by mistake", async () => {
    await rig.start();
    usb.reset();
    usb.suspend();
    usb.frame();
    await rig.expect("BusReset");
    usb.suspend();
    await rig.expect("Suspend");
    usb.frame();
    await rig.expect("Resume");
  });

  it("finds a SETUP that DMA has put in the buffer of a status stage", async () => {
    await rig.start();
    await rig.setup();
    rig.receive(0, 0);
    await rig.setup(GET_DEVICE);
    rig.receive(0, 0);
    usb.reset();
    await rig.expect("BusReset");
    await rig.setup("0005090000000000");
    await rig.setup();
  });

  it("sees a SETUP whose interrupt has not run yet", async () => {
    await rig.start();
    await rig.setup();
    usb.holdInterrupt(1);
    usb.setup(0, fromHex(GET_DEVICE));
    rig.send(0x80, "aa");
    assert.equal(rig.in(0), "nak");
    await rig.expect(`setup ${GET_DEVICE}`);
  });

  it("does not take the end of a cancelled transfer for the end of the next", async () => {
    await rig.start(IN);
    rig.send(IN, "aa");
    usb.holdInterrupt(1);
    usb.raceStall(1);
    controller.cancel(IN);
    rig.send(IN, "bb");
    usb.holdInterrupt(0);
    usb.frame();
    await rig.expect();
    assert.equal(rig.in(1), "DATA0 <bb>");
    await rig.expect("sent 81");
  });

  it("has all its FIFOs after a reset that began while it was being configured", async () => {
    await rig.start(IN);
    usb.beginReset();
    rig.send(IN, "aa");
    await rig.open(IN + 1);
    usb.reset();
    await rig.expect("BusReset");
    for (const endpoint of [0x81, 0x82, 0x83, 0x84]) await rig.open(endpoint);
  });

  const WAYS_TO_STOP = {
    "a stall": () => controller.stallEndpoint(IN, ignore),
    "a cancel": () => controller.cancel(OUT),
    "a close": () => controller.deinitEndpoint(OUT, ignore),
    "a SETUP": () => usb.setup(0, fromHex(GET_DEVICE)),
  };

  async function armAll() {
    await rig.start(IN, OUT);
    await rig.setup();
    for (const endpoint of [0x80, IN]) rig.send(endpoint, "aa");
    rig.receive(OUT, 64);
  }

  for (const [name, stopEndpoint] of Object.entries(WAYS_TO_STOP))
    it(`detaches, and comes back, if the core does not answer at ${name}`, async () => {
      await armAll();
      usb.deafen();
      stopEndpoint();
      assert.deepEqual([usb.isConnected(), controller.send(IN + 1, fromHex("bb"))], [false, Status.OK]);
      await rig.expect("Detach");
      assert.equal(log.take().length, 1);
      usb.reset();
      await rig.expect("Attach", "BusReset");
      await rig.open(IN);
      rig.send(IN, "cc");
      assert.equal(rig.in(1), "DATA0 <cc>");
    });

  it("closes all endpoints without a detach, even if the core does not answer", async () => {
    await armAll();
    usb.deafen();
    controller.deinitAllEndpoints(ignore);
    await rig.expect();
    assert.ok(usb.isConnected());
  });

  it("answers a request, not the one before it that the host gave up on", async () => {
    await armAll();
    await rig.setup(GET_DEVICE);
    rig.send(0x80, "bb");
    assert.equal(rig.in(0), "DATA1 <bb>");
  });

  it("reports a fatal error if such a core does not start again", async () => {
    await armAll();
    usb.deafen();
    controller.cancel(IN);
    failOnce("dcd_init");
    await rig.expect("Detach", `error ${Status.UNAVAILABLE}`);
    assert.equal(usb.isPowered(), false);
  });

  it("leaves a restart no DMA, and USB-Serial-JTAG on the connector, even after a panic", async () => {
    await armAll();
    panic();
    assert.deepEqual(restarted(), ["has USB-Serial-JTAG", "the host saw a disconnection"]);
    panic();
    assert.deepEqual(restarted(), ["has USB-Serial-JTAG"]);
  });

  it("gives the connector back at a restart after it has been closed", async () => {
    await rig.start();
    controller.close(ignore);
    panic();
    assert.deepEqual(restarted(), ["has USB-Serial-JTAG", "the host saw a disconnection"]);
  });

  it("restarts into the bootloader, but not before a request can be answered", async () => {
    await armAll();
    enterBootloader();
    assert.equal(restarted(), undefined);
    let facts;
    await until(() => (facts = restarted()));
    assert.deepEqual(facts, ["has USB-Serial-JTAG", "the host saw a disconnection", "in the bootloader"]);
  });

  it("echoes a host that runs on another thread at the same time", async () => {
    await rig.start(IN, OUT);
    controller.setReceiveFunction((_, data) => assert.equal(controller.send(IN, data), Status.OK));
    controller.setSentFunction(() => rig.receive(OUT, 64));
    rig.receive(OUT, 64);
    usb.startStream(20_000);
    await until(() => usb.echoed() === 20_000);
  });

  it("breaks no rule of the driver, and recovers, whatever is called between whatever tokens", async () => {
    const random = new SeededRandom(7);
    const pick = (values) => random.pick(values);
    const address = () => pick([0, 0x80, 1, 0x81, 2, 0x82, 0x84, 6, 0x85, 7, 0x10, -1, 0x181]);
    const length = () => pick([0, 0, 1, 8, 64, 64, 128, 256, 257, -64]);
    const bytes = () => random.bytes(Math.max(length(), 0));
    const open = () => controller.initEndpoint(address(), { ...BULK, maxTransferSize: length() }, ignore);
    const send = () => controller.send(address(), bytes());
    const receive = () => controller.receive(address(), length());
    const read = () => usb.in(0, random.below(3));
    const write = () => usb.out(0, random.below(3), { toggle: random.below(2), data: bytes() });
    const rare = [
      ...["deinitEndpoint", "stallEndpoint", "unstallEndpoint", "cancel"].map(
        (name) => () => controller[name](address(), ignore),
      ),
      () => pick([usb.reset, usb.beginReset, usb.suspend, usb.resume, usb.unplug, usb.frame])(),
      () => random.below(4) || controller.deinitAllEndpoints(ignore),
      () => usb.setup(0, fromHex(GET_STATUS)),
      () => usb.holdInterrupt(random.below(2)),
      () => controller.remoteWakeup(),
    ];
    await rig.start();
    for (const name of ["Event", "Setup", "Receive", "Sent"]) controller[`set${name}Function`](ignore);
    for (let step = 0; step < 6000; step++)
      await pick([open, send, send, receive, receive, read, write, pick(rare), settle])();
    usb.holdInterrupt(0);
    usb.reset();
    await settle();
    rig = new ContractRig({ controller, bus: usb });
    await rig.setup(GET_DEVICE);
    await rig.open(IN);
    rig.send(IN, "aa");
    assert.equal(rig.in(1), "DATA0 <aa>");
  });
});

for (const pin of [-1, 7])
  describe(`the Controller contract, ${pin < 0 ? "without" : "with"} a VBUS pin`, () =>
    testController(it, () => {
      usb.setVbusPin(pin);
      const controller = new OtgController();
      assert.equal(controller.limits.detectsDetach, pin >= 0);
      return { controller, bus: usb };
    }));

describe("the USB stack on the OTG controller", () => {
  let address = 0;
  async function control(setup) {
    let reply = "";
    usb.setup(address, fromHex(setup));
    for (let length = 64; length === 64;) {
      await settle();
      const { data } = usb.in(address, 0);
      reply += toHex(data);
      length = data.length;
    }
    if (reply) assert.equal(usb.out(address, 0, { toggle: 1, data: new Uint8Array(0) }), "ack");
    await settle();
    return reply;
  }

  it("enumerates, and carries a serial port's bytes", async () => {
    assert.equal(openUsbController(), openUsbController());
    const serial = new CdcAcm();
    const device = new UsbDevice({
      controller: openUsbController(),
      vendorId: 0x1209,
      productId: 3,
      functions: [serial],
    });
    usb.reset();
    await control("0005050000000000");
    address = 5;
    assert.match(await control(GET_DEVICE), /^1201.{12}09120300.{12}$/);
    assert.match(await control("800600020000ff00"), /^09024b00.{142}$/);
    await control("0009010000000000");
    assert.equal(device.state, "configured");

    const buffer = new Uint8Array(64);
    serial.onReadable = () => serial.write(buffer, 0, serial.read(buffer));
    assert.equal(usb.out(5, 1, { toggle: 0, data: fromHex("c0ffee") }), "ack");
    await settle();
    assert.deepEqual(usb.in(5, 2), { toggle: 0, data: fromHex("c0ffee") });
    device.close();
    assert.equal(usb.isPowered(), false);
  });
});
