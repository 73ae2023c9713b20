// The traffic under which each peak is measured. A scenario gets the run's `session`, `usb` host and `terminal`.
import assert from "node:assert/strict";
import { SimpleService } from "redroot/bluetooth/gatt";
import { Peripheral } from "redroot/bluetooth/peripheral";
import { Led } from "redroot/usb/classes/hid";
import { Status } from "redroot/status";
import { fromHex } from "redroot/testing";
import { AttOpcode, LAST_HANDLE } from "../../../modules/bluetooth/gatt/att.js";
import { Opcode } from "../../../modules/bluetooth/hci/codes.js";
import { PacketType, uint16 } from "../../../modules/bluetooth/hci/packet.js";
import { Cid } from "../../../modules/bluetooth/l2cap/frame.js";
import { nodeClock } from "../../../tools/bluetooth/air.js";
import { addController } from "../../../tools/simulator/attachments/hci.js";
import "../../support/quiet.js";
import { Central, Tap } from "./central.js";
import { Terminal } from "./terminal.js";

const UsbClass = { CDC: 0x02, HID: 0x03, STORAGE: 0x08, CDC_DATA: 0x0a, BLUETOOTH: 0xe0, VENDOR: 0xff };
const TO_DEVICE = 0x20;
const TO_INTERFACE = 0x21;
const SET_CONTROL_LINE_STATE = 0x22;
const SET_REPORT = 0x09;
const OUTPUT_REPORT = 0x0200;
const [READ_10, WRITE_10] = [0x28, 0x2a];
const DISK_BLOCKS = 8;
const BLOCK_SIZE = 512;

const SAMPLE_INTERVAL = fromHex("5c3a00017d2b4f6e9a41c8e1b0f2d637").reverse();
const DONGLE_NOTIFY = 0xfc01;
/** The longest value that one LE packet carries. */
const LONG_VALUE = new Uint8Array(244);
const BURST = 50;

async function repeat(count, action) {
  for (let done = 0; done < count; done++) await action();
}

function setDtr(usb, isOn) {
  return usb.request(TO_INTERFACE, SET_CONTROL_LINE_STATE, Number(isOn), usb.find(UsbClass.CDC).number);
}

async function readAll(usb, endpoint, length) {
  while (length > 0) length -= (await usb.read(endpoint)).length;
}

function echo(usb, pipe) {
  return repeat(BURST, () =>
    Promise.all([usb.write(pipe.out, LONG_VALUE), readAll(usb, pipe.in, LONG_VALUE.length)]),
  );
}

async function type(usb) {
  const { number, interrupt } = usb.find(UsbClass.HID);
  await usb.request(TO_INTERFACE, SET_REPORT, OUTPUT_REPORT, number, Uint8Array.of(Led.ScrollLock));
  await repeat(4, () => usb.read(interrupt));
}

async function useDrive(usb) {
  const pipe = usb.find(UsbClass.STORAGE);
  for (const operation of [WRITE_10, READ_10]) {
    const direction = operation === READ_10 ? 0x80 : 0;
    const command = new Uint8Array(31);
    command.set([...Buffer.from("USBCtag."), ...uint16(DISK_BLOCKS * BLOCK_SIZE), 0, 0, direction, 0, 10]);
    command.set([operation, 0, 0, 0, 0, 0, 0, 0, DISK_BLOCKS], 15);
    await usb.write(pipe.out, command);
    if (direction) await readAll(usb, pipe.in, DISK_BLOCKS * BLOCK_SIZE);
    else await usb.write(pipe.out, new Uint8Array(DISK_BLOCKS * BLOCK_SIZE));
    assert.equal((await usb.read(pipe.in)).at(-1), 0);
  }
}

/** The computer's side of a USB Bluetooth adapter. */
function hciOverUsb(usb) {
  const pipe = usb.find(UsbClass.BLUETOOTH);
  const writeAcl = usb.writer(pipe.out);
  const packets = [];
  const transport = {
    receive: () => packets.shift(),
    send(packet) {
      if (packet[0] === PacketType.ACL) writeAcl(packet.subarray(1));
      else void usb.request(TO_DEVICE, 0, 0, 0, packet.slice(1));
      return Status.OK;
    },
  };
  const deliver = (kind) => (bytes) => {
    if (bytes.length) packets.push(Uint8Array.of(kind, ...bytes));
    transport.onReadable();
  };
  void usb.listen(pipe.interrupt, deliver(PacketType.EVENT));
  void usb.listen(pipe.in, deliver(PacketType.ACL));
  return transport;
}

/** The computer connects through the adapter to a peripheral, and both send bursts of the longest packets. */
async function useAdapter({ session, usb }) {
  const peer = new Tap(addController(session));
  const peripheral = new Peripheral({ transport: peer, clock: nodeClock });
  const data = { uuid: 0x2a6e, read: () => LONG_VALUE, write: () => undefined, notify: true };
  const service = new SimpleService({ server: peripheral.gatt, uuid: 0x181a, characteristics: { data } });
  peripheral.startAdvertising({ data: { name: "Peer" } });

  const computer = new Central(hciOverUsb(usb));
  for (const opcode of [Opcode.RESET, Opcode.LE_READ_BUFFER_SIZE]) await computer.command(opcode);
  await computer.visit();
  const handle = await findHandle(computer, uint16(data.uuid));
  async function exchangeBursts() {
    await repeat(BURST, () => write(computer, handle, LONG_VALUE));
    let sent = 0;
    while (sent < BURST && service.notify("data", LONG_VALUE) === Status.OK) sent++;
    await repeat(sent, () => computer.tap.pdu(Cid.ATT, AttOpcode.NOTIFICATION));
  }
  return { computer, peer, exchangeBursts };
}

async function findHandle(central, uuid) {
  const response = await central.link.request(
    AttOpcode.READ_BY_TYPE,
    ...[1, LAST_HANDLE].flatMap(uint16),
    ...uuid,
  );
  assert.notEqual(response[0], AttOpcode.ERROR_RESPONSE);
  return response.subarray(2, 4);
}

async function write(central, handle, value) {
  assert.notEqual(
    (await central.link.request(AttOpcode.WRITE, ...handle, ...value))[0],
    AttOpcode.ERROR_RESPONSE,
  );
}

async function dongle(world) {
  const { session, usb, terminal } = world;
  await terminal.logged(/The dongle is ready/);
  await usb.enumerate();
  const port = usb.find(UsbClass.CDC_DATA);
  await setDtr(usb, true);
  const overUsb = new Terminal(session, usb.writer(port.out));
  void usb.listen(port.in, (bytes) => overUsb.push(bytes));

  const { computer, peer, exchangeBursts } = await useAdapter(world);
  await computer.command(DONGLE_NOTIFY, [computer.handle, 3, 1].flatMap(uint16));
  await exchangeBursts();
  await repeat(BURST, () => peer.pdu(Cid.ATT, AttOpcode.NOTIFICATION));
  await computer.disconnect();
  await overUsb.logged(/Stopped after/);
  await setDtr(usb, false);
}

async function sensor({ session, terminal }) {
  const central = new Central(addController(session));
  await central.visit();
  await central.pair(async () => Number((await terminal.logged(/To pair, enter (\d+)/))[1]));
  await write(central, await findHandle(central, SAMPLE_INTERVAL), uint16(100));
  await repeat(2, () => central.tap.pdu(Cid.ATT, AttOpcode.NOTIFICATION));
  await central.disconnect();
  await terminal.logged(/disconnected/i);
}

async function keyboardDrive({ usb }) {
  await usb.enumerate();
  await setDtr(usb, true);
  void usb.listen(usb.find(UsbClass.CDC_DATA).in, () => {});
  await Promise.all([type(usb), useDrive(usb)]);
}

const afterEnumeration = (use) => async (world) => (await world.usb.enumerate(), use(world));

/** By example or probe. One that has none runs until it is idle. */
export const SCENARIOS = {
  dongle,
  sensor,
  "keyboard-drive": keyboardDrive,
  hello: ({ terminal }) => terminal.logged(/the app is idle/),
  starter: ({ terminal }) => terminal.logged(/Stopping/),
  console: ({ terminal }) => terminal.logged(/Line 19/),
  usb: ({ usb }) => usb.enumerate(),
  "usb/classes/bluetooth-hci": afterEnumeration(async (world) => (await useAdapter(world)).exchangeBursts()),
  "usb/classes/cdc-acm": afterEnumeration(async ({ usb }) => {
    await setDtr(usb, true);
    await echo(usb, usb.find(UsbClass.CDC_DATA));
  }),
  "usb/classes/hid": afterEnumeration(({ usb }) => type(usb)),
  "usb/classes/mass-storage": afterEnumeration(({ usb }) => useDrive(usb)),
  "usb/classes/vendor": afterEnumeration(({ usb }) => echo(usb, usb.find(UsbClass.VENDOR))),
  async "bluetooth/peripheral"({ session }) {
    const central = new Central(addController(session));
    await central.visit();
    await central.pair();
    await central.disconnect();
  },
};
