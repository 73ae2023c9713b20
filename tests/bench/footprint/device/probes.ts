// One typical use of each module, with its default sizes. `make` gives what an app would keep. Its work comes
// from `use`, or from a scenario in Node.
import { GattServer } from "redroot/bluetooth/gatt";
import { Peripheral } from "redroot/bluetooth/peripheral";
import { BatteryService, DeviceInfoService, UartService } from "redroot/bluetooth/profiles";
import { ByteRing } from "redroot/bytes";
import { startConsole } from "redroot/console";
import { FrameDecoder, FrameWriter } from "redroot/hdlc";
import { openCrypto, openHciTransport, openStorage } from "redroot/host/bluetooth";
import { configureLog, flushLog, logger, nullBackend } from "redroot/log";
import { encodeLogRecord } from "redroot/log/proto";
import { MethodType, RpcServer, encodeMessage, message, service } from "redroot/rpc";
import { Status, isOk, statusName } from "redroot/status";
import { tokenizeToBuffer } from "redroot/tokenizer";
import { getTokenizedTracer, tracer } from "redroot/trace";
import { UsbDevice } from "redroot/usb";
import { BluetoothHci } from "redroot/usb/classes/bluetooth-hci";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { Keyboard, Led } from "redroot/usb/classes/hid";
import { MassStorage, RamDisk } from "redroot/usb/classes/mass-storage";
import { VendorBulk } from "redroot/usb/classes/vendor";
import { AttOpcode } from "../../../../modules/bluetooth/gatt/att.js";
import { RpcPacket } from "../../../../modules/rpc/packet.js";
import { clock, openPort } from "./host.js";
import { makeProxy, makeSoak, passPackets, soak } from "./soak.js";
import { openUsbController } from "./usb.js";

const log = logger("PROBE");
const trace = tracer("PROBE");
const Text = message({ text: [1, "bytes"] });
const Echo = service("pw.rpc.EchoService", { Echo: [MethodType.UNARY, Text, Text] });
const CALLS = 1000;
const MOST_HANDLES = 32;

/** The console as the chip starts it, with tracing on as well. */
export function startTracedConsole() {
  getTokenizedTracer().enable();
  const stream = openPort("console");
  stream.hold(true);
  return startConsole({ stream, clock });
}

export function startLog() {
  configureLog({ clock, backend: nullBackend });
}

function useLog() {
  for (let count = 0; count < CALLS; count++) log.info("Battery %d mV, %.1f C, %s", count, 21.5, "idle");
  flushLog();
}

function startTrace() {
  getTokenizedTracer().enable();
}

function useTrace() {
  for (let count = 0; count < CALLS; count++) {
    trace.start("sample");
    trace.counter("level", count);
    trace.end("sample");
  }
}

function usbDevice(usbFunction) {
  return new UsbDevice({
    controller: openUsbController(),
    vendorId: 0x1209,
    productId: 1,
    product: "Probe",
    functions: [usbFunction],
  });
}

/** Makes a stream send back what it gets. */
function echoing(stream) {
  const buffer = new Uint8Array(64);
  stream.onReadable = () => {
    for (let count; (count = stream.read(buffer));) stream.write(buffer, 0, count);
  };
  return stream;
}

function connect(server) {
  return server.connect({ send() {}, hasRoom: () => true, onStateChanged() {}, disconnect() {} });
}

/** Asks what each handle is, and reads it. */
function discover(bearer) {
  for (let handle = 1; handle <= MOST_HANDLES; handle++) {
    bearer.receive(Uint8Array.of(AttOpcode.FIND_INFORMATION, handle, 0, handle, 0));
    bearer.receive(Uint8Array.of(AttOpcode.READ, handle, 0));
  }
}

const probes = {
  status: { make() {}, use: () => isOk(Status.NOT_FOUND) || statusName(Status.NOT_FOUND) },
  bytes: { make: () => new ByteRing(256), use: (ring) => ring.skip(ring.write(new Uint8Array(64))) },
  clock: { make: () => clock.alarm(() => {}), use: (alarm) => alarm.set(0) },
  tokenizer: {
    make: () => new Uint8Array(64),
    use: (buffer) => tokenizeToBuffer(buffer, "Battery %d mV, %.1f C, %s", 3700, 21.5, "idle"),
  },
  log: { countsLog: true, make: startLog, use: useLog },
  "log/proto": {
    countsLog: true,
    make() {
      const entry = new Uint8Array(256);
      function onRecords(reader) {
        for (let record; (record = reader.peek()); reader.pop()) encodeLogRecord(entry, record);
      }
      configureLog({ clock, backend: { onRecords } });
    },
    use: useLog,
  },
  trace: { make: startTrace, use: useTrace },
  "log and trace": {
    countsLog: true,
    make: () => (startLog(), startTrace()),
    use: () => (useLog(), useTrace()),
  },
  hdlc: {
    make() {
      const decoder = new FrameDecoder({ maxPayloadSize: 256 });
      function write(bytes, start, end) {
        for (let at = start; at < end; at++) decoder.process(bytes[at]);
        return end - start;
      }
      return new FrameWriter({ stream: { write }, address: 1, maxPayloadSize: 256 });
    },
    use: (writer) => writer.write(new Uint8Array(256)),
  },
  rpc: {
    make() {
      const server = new RpcServer({ output: { write: () => Status.OK } });
      server.register(Echo, { Echo: (call, request) => call.finish(Status.OK, request) });
      return server;
    },
    use(server) {
      const { serviceId, methodId } = Echo.Echo;
      const payload = encodeMessage(Text, { text: Uint8Array.of(1, 2, 3, 4, 5) });
      server.processPacket(encodeMessage(RpcPacket, { channelId: 1, serviceId, methodId, payload }));
      while (server.poll());
    },
  },
  console: {
    countsLog: true,
    make: startTracedConsole,
    use() {
      for (let count = 0; count < 20; count++) trace.scope("log", () => log.info("Line %d", count));
    },
  },
  usb: {
    make: () => usbDevice({ describe: (builder) => builder.addInterface({ classCode: 0xff }) }),
  },
  "usb/classes/bluetooth-hci": { make: () => usbDevice(new BluetoothHci({ transport: openHciTransport() })) },
  "usb/classes/cdc-acm": { make: () => usbDevice(echoing(new CdcAcm())) },
  "usb/classes/hid": {
    make() {
      const keyboard = new Keyboard({
        clock,
        onLeds: (leds) => leds & Led.ScrollLock && keyboard.type("Hi"),
      });
      return usbDevice(keyboard);
    },
  },
  "usb/classes/mass-storage": {
    make: () => usbDevice(new MassStorage({ blockDevice: new RamDisk({ blockCount: 128 }) })),
  },
  "usb/classes/vendor": { make: () => usbDevice(echoing(new VendorBulk())) },
  "bluetooth/proxy": { make: makeProxy, use: (made) => passPackets(made, CALLS) },
  "bluetooth/gatt": { make: () => connect(new GattServer({ clock })), use: discover },
  "bluetooth/profiles": {
    make() {
      const server = new GattServer({ clock });
      new BatteryService({ server });
      new DeviceInfoService({ server, manufacturerName: "Redroot", modelNumber: "Probe" });
      new UartService({ server, clock });
      return connect(server);
    },
    use: discover,
  },
  "bluetooth/peripheral": {
    make() {
      const [transport, crypto, storage] = [openHciTransport(), openCrypto(), openStorage()];
      const peripheral = new Peripheral({ transport, clock, crypto, storage });
      peripheral.startAdvertising({ data: { name: "Probe" } });
      return peripheral;
    },
  },
  soak: { make: makeSoak, use: soak },
};

for (const probe of Object.values(probes)) Object.freeze(probe);
export const PROBES = Object.freeze(probes);
