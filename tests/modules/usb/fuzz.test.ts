import { configureLog, nullBackend } from "redroot/log";
import { FakeClock, type HeapUse, SeededRandom, assert, fromHex, heapInUse, toHex } from "redroot/testing";
import { Direction } from "redroot/usb";
import { BluetoothHci } from "redroot/usb/classes/bluetooth-hci";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { Hid, Key, Keyboard } from "redroot/usb/classes/hid";
import { MassStorage, RamDisk } from "redroot/usb/classes/mass-storage";
import { VendorBulk } from "redroot/usb/classes/vendor";
import { setupPacket } from "redroot/usb/testing";
import { measureHeap } from "../../../modules/testing/kernels.js";
import { FakeTransport } from "./fake-transport.js";
import { GUID, connect, counting } from "./rig.js";

const STEPS = 100_000;
const STEPS_PER_CHECK = 2000;
/** Requests that do something: type, code, value, length. Each step mutates one, or leaves it be. */
// prettier-ignore
const REQUESTS = [
  [0x80, 0, 0, 2], [0x81, 0, 0, 2], [0x82, 0, 0, 2], [0x02, 1, 0, 0], [0x02, 1, 0, 0], [0x02, 1, 0, 0], [0x02, 3, 0, 0],
  [0x00, 3, 1, 0], [0x00, 5, 9, 0], [0x80, 6, 0x100, 18], [0x80, 6, 0x200, 255], [0x80, 6, 0x301, 255], [0x80, 6, 0xf00, 64],
  [0x81, 6, 0x2200, 255], [0x80, 8, 0, 1], [0x00, 9, 1, 0], [0x81, 10, 0, 1], [0x01, 11, 0, 0], [0x21, 0x20, 0, 7],
  [0xa1, 0x21, 0, 7], [0x21, 0x22, 3, 0], [0x21, 9, 0x200, 1], [0x21, 9, 0x301, 20], [0xa1, 1, 0x100, 8], [0x21, 10, 0x100, 0],
  [0x21, 11, 0, 0], [0x21, 0xff, 0, 0], [0x21, 0xff, 0, 0], [0x20, 0, 0, 3], [0xc0, 0xfe, 0, 255], [0x40, 1, 0, 60], [0xc0, 1, 0, 99],
];
const OPERATIONS = [0x00, 0x03, 0x12, 0x1a, 0x1b, 0x1e, 0x23, 0x25, 0x28, 0x28, 0x2a, 0x2a, 0x2f, 0x5a, 0xff];
const WRAPPER = "55534243 00000000 00000000 00 00 0a 00000000000000000000000000000000";
const [SERIAL_IN, DRIVE_IN, EVENTS, ACL_OUT, SERIAL_OUT, DRIVE_OUT] = [0x84, 0x85, 0x81, 1, 2, 3];

/** One device with every class, and a host and an app that do anything at all. */
function storm(seed: number) {
  const random = new SeededRandom(seed);
  const noise = random.bytes(600);
  const some = (length: number) => {
    const start = random.below(noise.length - length + 1);
    return noise.slice(start, start + length);
  };
  const clock = new FakeClock();
  const transport = new FakeTransport();
  const serial = new CdcAcm();
  const drive = new MassStorage({ blockDevice: new RamDisk({ blockCount: 8 }) });
  const keyboard = new Keyboard({ clock, onWritable: () => keyboard.type("a") });
  const hid = new Hid({
    reportDescriptor: fromHex("8501 7508 9513 8102 9102 b102"),
    onSetFeature: () => true,
  });
  const vendor = new VendorBulk({ winUsbGuid: GUID, onRequest: ({ direction }) => !direction || noise });
  const functions = [
    new BluetoothHci({ transport, maxAclLength: 200 }),
    serial,
    drive,
    keyboard,
    hid,
    vendor,
  ];
  const { host, device } = connect(functions, { product: "Storm", canWakeHost: true }, { inEndpoints: 8 });
  const { bus } = host;
  const wrapper = fromHex(WRAPPER);
  const scratch = new Uint8Array(600);
  const inEndpoint = () => 0x81 + random.below(8);
  const outEndpoint = () => 1 + random.below(5);

  function setup() {
    const [type, code, value, length] = random.pick(REQUESTS);
    const recipient = type & 3;
    const index =
      recipient === 2 ? (random.below(2) ? inEndpoint() : outEndpoint()) : recipient && random.below(9);
    const packet = setupPacket(type, code, value, index, length);
    while (random.below(3) === 0) packet[random.below(8)] = random.below(random.pick([3, 256]));
    return packet;
  }

  function control() {
    const packet = setup();
    host.control(packet, some(Math.min(packet[6] | (packet[7] << 8), 300)));
  }

  function command() {
    const cbw = wrapper.slice();
    const blocks = random.below(2);
    cbw[9] = random.below(4) ? blocks * 2 : random.below(5);
    cbw[12] = random.below(2) << 7;
    cbw[15] = random.pick(OPERATIONS);
    cbw[19] = random.below(4) ? 0 : random.below(4);
    cbw[23] = blocks;
    host.write(DRIVE_OUT, cbw);
    if (cbw[12]) host.read(DRIVE_IN, 512);
    else host.write(DRIVE_OUT, some(512));
    host.read(DRIVE_IN, 13);
  }

  function unheard(action: () => void) {
    Object.defineProperty(bus, "deliver", { value() {}, configurable: true });
    action();
    delete bus.deliver;
  }

  /** Each of these leaves something half done, or acts before the device has heard of the last. */
  const abort = [
    () => unheard(() => host.setup(setup())),
    () => host.setup(setup()),
    () => host.read(0x80, 64),
    () => host.status(random.pick([Direction.In, Direction.Out])),
    () => unheard(() => host.read(inEndpoint(), 64)),
    () =>
      bus.out(host.address, random.below(8), {
        toggle: random.below(2),
        data: some(random.pick([0, 3, 31, 64, 65])),
      }),
  ];
  const app = [
    () => serial.write(noise, 0, random.below(200)),
    () => serial.read(scratch),
    () => serial.setSerialState(random.below(128)),
    () => vendor.write(noise, 0, 64) + vendor.read(scratch),
    () => keyboard[random.pick(["press", "release"])](Key.A + random.below(8)),
    () => hid.sendInput(some(20).fill(1, 0, 1)),
    () => clock.advance(4),
    () => device.wakeHost(),
    () => (random.below(4) ? drive.insert() : drive.eject()),
    () =>
      transport.waiting.length < 4 &&
      transport.give(some(1 + random.below(280)).fill(random.pick([2, 4]), 0, 1)),
    () => (transport.isFull = random.below(4) === 0) || transport.onWritable!(),
  ];
  const upset = [
    () => bus.reset(),
    () => host.reset(),
    () => bus.suspend(),
    () => bus.unplug(),
    () => host.control(setupPacket(0, 9, 0)),
  ];

  let stepsUpset = 0;
  function step() {
    const kind = random.below(200);
    if (kind < 80) control();
    else if (kind < 125) random.pick(abort)();
    else if (kind < 155) random.pick(app)();
    else if (kind < 175) host.read(inEndpoint(), 128);
    else if (kind < 190) host.write(outEndpoint(), some(random.below(140)).fill(0, 3, 4));
    else if (kind < 199) command();
    else random.pick(upset)();
    transport.sent.length = 0;
    if (device.state === "configured" || ++stepsUpset < 12) return;
    stepsUpset = 0;
    reconfigure();
  }

  function reconfigure() {
    host.reset();
    host.request(Direction.Out, 5, 1);
    host.request(Direction.Out, 9, 1);
  }

  /** Asserts that each class still works, after no more recovery than its driver would try. */
  function check() {
    bus.resume();
    bus.deliver();
    if (device.state !== "configured") reconfigure();
    transport.isFull = false;
    transport.onWritable!();
    host.request(0x21, 0xff, 0, 4);
    host.setHalt(ACL_OUT);
    for (const endpoint of [SERIAL_IN, DRIVE_IN, EVENTS, 0x82, 0x86, ACL_OUT, SERIAL_OUT, DRIVE_OUT])
      host.clearHalt(endpoint);
    const isBusy = (endpoint: number) => host.read(endpoint, 8192).outcome === "ack";
    while (serial.read(scratch) || [SERIAL_IN, EVENTS, 0x82].some(isBusy));

    host.write(SERIAL_OUT, counting(70));
    serial.write(scratch, 0, serial.read(scratch));
    assert.deepEqual(host.read(SERIAL_IN, 128).data, counting(70));
    host.write(DRIVE_OUT, wrapper.slice().fill(0x1e, 15, 16));
    assert.equal(toHex(host.read(DRIVE_IN, 13).data), "55534253000000000000000000");
    transport.sent.length = 0;
    host.request(0x20, 0, 0, 0, fromHex("030c00"));
    host.write(ACL_OUT, fromHex("4000 0100 aa"));
    transport.give(fromHex("04 ff01aa"));
    assert.deepEqual([...transport.sent.splice(0), host.read(EVENTS, 260).data].map(toHex), [
      "01030c00",
      "0240000100aa",
      "ff01aa",
    ]);
    keyboard.release(Key.A);
    assert.equal(host.read(0x86, 8).data.length, 8);
  }

  return { step, check, reconfigure };
}

describe("A USB device under 100,000 random requests, resets and aborted transfers", () => {
  /** After the first fifth, in which buffers grow to their bounds, and at the end. */
  const heaps: HeapUse[] = [];

  it("never throws or wedges", function () {
    this.timeout(300_000);
    configureLog({ backend: nullBackend });
    const { step, check, reconfigure } = storm(1);
    for (let count = 1; count <= STEPS; count++) {
      step();
      if (count % STEPS_PER_CHECK === 0) check();
      if (count !== STEPS / 5 && count !== STEPS) continue;
      reconfigure();
      if (!measureHeap) continue;
      heaps.push(heapInUse(this));
    }
  });

  it("leaves the heap flat", function () {
    // Off XS, this skips the test.
    heapInUse(this);
    const [before, after] = heaps;
    // The first measurement itself is an object with two fields.
    assert.equal(after.slots - before.slots, 3);
    assert.ok(
      after.chunkBytes - before.chunkBytes < 512,
      `${after.chunkBytes - before.chunkBytes} more bytes`,
    );
  });
});
