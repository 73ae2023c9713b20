// For each public module, a plain JavaScript use of it that needs nothing but the modules that its manifest
// includes, and what that gives. `m` is the module.

export const HELPERS = `
const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
const due = [];
const clock = { now: () => 0, alarm: (ring) => ({ set: (delay) => delay || due.push(ring), cancel() {}, close() {} }) };
const sent = [];
const stream = {
  write: (bytes, start = 0, end = bytes.length) => (sent.push(...bytes.slice(start, end)), end - start),
  read: () => 0,
};
const transport = { send: (packet) => (sent.push(...packet), 0), receive() {} };
const RESET = Uint8Array.of(0x01, 0x03, 0x0c, 0x00);

/** The answer of a GATT server to one request. */
function att(server, ...request) {
  let answer;
  const link = { send: (pdu, size) => (answer = pdu.slice(0, size)), hasRoom: () => true, onStateChanged() {} };
  server.connect(link).receive(Uint8Array.from(request));
  return answer;
}

/** The answer of a device with these functions to GET_DESCRIPTOR, through a controller that always succeeds. */
function descriptor(usb, type, functions) {
  let onEvent, onSetup, answer;
  const succeed = (...args) => args.at(-1)(0);
  const controller = {
    limits: { inEndpoints: 4, outEndpoints: 6, controlPacketSize: 64, maxPacketSize: 64, maxTransferPackets: 127 },
    setEventFunction: (callback) => (onEvent = callback),
    setSetupFunction: (callback) => (onSetup = callback),
    setReceiveFunction() {},
    setSentFunction() {},
    initialize: (done) => done(0),
    run: succeed,
    initEndpoint: succeed,
    deinitAllEndpoints: succeed,
    send: (_endpoint, bytes, start, end) => ((answer = bytes.slice(start, end)), 0),
    receive: () => 0,
    cancel: () => 0,
  };
  new usb.UsbDevice({ controller, vendorId: 0x1209, productId: 1, functions });
  onEvent(usb.Event.BusReset);
  onSetup(Uint8Array.of(0x80, 6, 0, type, 0, 0, 64, 0));
  return answer;
}
`;

/** The class, subclass and protocol of a function's first interface. */
const interfaceOf = (make) => `
  import * as usb from "redroot/usb";
  const bytes = descriptor(usb, 2, [${make}]);
  let at = 0;
  while (bytes[at + 1] !== 4) at += bytes[at];
  result = hex(bytes.slice(at + 5, at + 8));`;

export const USES = {
  status: [
    "result = m.isNotFound(5) && m.statusName(m.update(m.Status.NOT_FOUND, m.Status.INTERNAL))",
    "NOT_FOUND",
  ],
  bytes: [
    `const ring = new m.ByteRing(3), out = new Uint8Array(8);
    ring.write(m.encodeUtf8("abcd"));
    result = m.decodeUtf8(out, 0, ring.read(out));`,
    "abc",
  ],
  // Its public names are all types, so this reads the kernel that others use.
  clock: [
    'import { microseconds as now } from "redroot/modules/clock/kernels"; result = now() <= now()',
    "true",
  ],
  tokenizer: [
    `const out = new Uint8Array(16);
    m.prefixedBase64Encode(Uint8Array.of(1, 2, 3), out);
    result = m.hash("becgcf %d").toString(16) + String.fromCharCode(...out.slice(0, 5));`,
    "97725ab4$AQID",
  ],
  log: ['m.logger("APP").info("v=%d", 7); result = "done"', "INF APP: v=7\ndone"],
  "log/proto": [
    `const out = new Uint8Array(7);
    m.encodeLog(out, { level: 2, timestamp: 5, message: "A" });
    result = hex(out);`,
    "0a014110022005",
  ],
  trace: [
    `const types = [];
    m.getTokenizedTracer().registerEventCallback(({ type }) => void types.push(type));
    m.getTokenizedTracer().enable();
    m.tracer("APP").scope("work", () => m.tracer("APP").instant("now"));
    result = types;`,
    "6,1,7",
  ],
  hdlc: [
    `const decoder = new m.FrameDecoder({ maxPayloadSize: 8 });
    for (const byte of m.encodeFrame(82, Uint8Array.of(0x7e, 1))) result = decoder.process(byte);
    result = [result.address, hex(result.payload)];`,
    "82,7e01",
  ],
  rpc: ['result = hex(m.encodeMessage(m.message({ id: [1, "uint"] }), { id: 150 }))', "089601"],
  console: [
    `import { logger } from "redroot/log";
    const console = m.startConsole({ stream, clock, sendLogs: true });
    logger("APP").info("v=%d", 7);
    console.flush();
    result = [sent[0], String.fromCharCode(...sent).includes("v=7")];`,
    "126,true",
  ],
  testing: ["m.assert.throws(() => m.assert.equal(1, 2)); result = m.toHex(m.fromHex('0A'))", "0a"],
  usb: [
    `const vendor = { describe: (builder) => builder.addInterface({ classCode: 0xff }) };
    result = hex(descriptor(m, 1, [vendor]).slice(8, 12));`,
    "09120100",
  ],
  "usb/classes/cdc-acm": [interfaceOf("new m.CdcAcm()"), "020200"],
  "usb/classes/hid": [interfaceOf("new m.Keyboard()"), "030101"],
  "usb/classes/mass-storage": [
    interfaceOf("new m.MassStorage({ blockDevice: new m.RamDisk({ blockCount: 4 }) })"),
    "080650",
  ],
  "usb/classes/bluetooth-hci": [interfaceOf("new m.BluetoothHci({ transport })"), "e00101"],
  "usb/classes/vendor": [interfaceOf("new m.VendorBulk()"), "ff0000"],
  "usb/testing": [
    `import { UsbDevice } from "redroot/usb";
    const controller = new m.VirtualController();
    const functions = [{ describe: (builder) => builder.addInterface({ classCode: 0xff }) }];
    new UsbDevice({ controller, vendorId: 0x1209, productId: 1, product: "Copy", functions });
    result = new m.ScriptedHost(controller.bus).enumerate().product;`,
    "Copy",
  ],
  "bluetooth/hci": ["new m.H4Transport({ stream, clock }).send(RESET); result = hex(sent)", "01030c00"],
  "bluetooth/proxy": [
    `const credits = { leAclCreditsToReserve: 1, brEdrAclCreditsToReserve: 0 };
    new m.ProxyHost({ sendToHost() {}, sendToController: transport.send, ...credits }).handleH4HciFromHost(RESET);
    result = hex(sent);`,
    "01030c00",
  ],
  // Read By Type, for the Device Name and then the Battery Level: the value follows 4 bytes.
  "bluetooth/gatt": [
    'result = hex(att(new m.GattServer({ clock, name: "AB" }), 8, 1, 0, 255, 255, 0x00, 0x2a).slice(4))',
    "4142",
  ],
  "bluetooth/profiles": [
    `import { GattServer } from "redroot/bluetooth/gatt";
    const server = new GattServer({ clock });
    new m.BatteryService({ server, level: 77 });
    result = att(server, 8, 1, 0, 255, 255, 0x19, 0x2a)[4];`,
    "77",
  ],
  "bluetooth/peripheral": [
    "new m.Peripheral({ transport, clock }); due[0](); result = hex(sent)",
    "01030c00",
  ],
  // Pairing is reached only through a Peripheral.
  "bluetooth/security": ["result = m.PairingError.CONFIRM_VALUE_FAILED", "4"],
  "bluetooth/testing": [
    `const radio = new m.VirtualRadio({ clock });
    const controller = new m.VirtualController({ radio, address: "00:00:5E:00:53:01" });
    controller.send(RESET);
    result = hex(controller.receive());`,
    "040e0401030c00",
  ],
};
