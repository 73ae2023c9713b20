import { BatteryService, DeviceInfoService, UartService } from "redroot/bluetooth/profiles";
import { Status } from "redroot/status";
import { assert, toHex } from "redroot/testing";
import { Client, counting, discover, makeServer } from "../gatt/client.js";

const pnpId = { vendorIdSource: "usb", vendorId: 0x045e, productId: 0x02e0, productVersion: 0x0100 };

describe("the Device Information Service", () => {
  /** Each characteristic's UUID and value. */
  function publish(fields) {
    const { server } = makeServer();
    new DeviceInfoService({ server, ...fields });
    const client = new Client(server);
    client.expect(
      "06 0100 ffff 0028 0a18",
      `07 0a00 ${toHex(Uint8Array.of(10 + 2 * Object.keys(fields).length, 0))}`,
    );
    return discover(client, "08", "0328", 0, 10).map((entry) => {
      assert.equal(entry.slice(4, 6), "02", "it is read-only");
      return `${entry.slice(10)} ${client.ask(`0a ${entry.slice(6, 10)}`).slice(2)}`;
    });
  }

  it("has all nine fields, each in its own format", () => {
    const values = publish({
      manufacturerName: "a",
      modelNumber: "b",
      serialNumber: "c",
      hardwareRevision: "d",
      firmwareRevision: "e",
      softwareRevision: "é",
      systemId: { manufacturerId: 0xfffe9abcde, oui: 0x123456 },
      regulatoryCertifications: Uint8Array.of(0, 1),
      pnpId,
    });
    assert.deepEqual(values, [
      "292a 61",
      "242a 62",
      "252a 63",
      "272a 64",
      "262a 65",
      "282a c3a9",
      "232a debc9afeff563412",
      "2a2a 0001",
      "502a 025e04e0020001",
    ]);
  });

  it("has only the fields that are given", () => {
    assert.deepEqual(publish({ serialNumber: "" }), ["252a "]);
    assert.deepEqual(publish({}), []);
  });

  it("refuses a value that does not fit", () => {
    assert.throws(() => publish({ pnpId: { ...pnpId, productId: 0x10000 } }), /productId/);
    assert.throws(() => publish({ pnpId: { ...pnpId, vendorIdSource: "pci" } }), /vendorIdSource/);
    assert.throws(() => publish({ systemId: { manufacturerId: 2 ** 40, oui: 0 } }), /manufacturerId/);
    assert.throws(() => publish({ modelNumber: "x".repeat(513) }), /modelNumber/);
  });
});

describe("the Battery Service", () => {
  it("notifies each change, and the latest level once a full peer has room", () => {
    const { server } = makeServer();
    const battery = new BatteryService({ server, level: 80 });
    const client = new Client(server);
    client.expect("08 0100 ffff 192a", "09 03 0c00 50");
    client.ask("12 0d00 0100");
    client.room = 1;
    for (const level of [80.2, 79, 78, 77]) assert.equal(battery.setLevel(level), Status.OK);
    for (const level of [101, -1, NaN]) assert.equal(battery.setLevel(level), Status.OUT_OF_RANGE);
    client.room = 9;
    client.bearer.resume();
    assert.equal(client.take(), "1b0c004f 1b0c004d");
  });
});

describe("the UART service", () => {
  /** RX is at 0x0c and TX at 0x0e. */
  function setUp(options) {
    const { server, clock } = makeServer();
    return {
      server,
      clock,
      uart: new UartService({ server, clock, ...options }),
      client: new Client(server),
    };
  }

  it("has Nordic's UUIDs and properties", () => {
    const { client } = setUp();
    const uuid = (digit) => `9ecadc240ee5a9e093f3a3b5 0${digit}00406e`;
    client.expect("0a 0a00", `0b ${uuid(1)}`);
    client.expect("0a 0b00", `0b 0c 0c00 ${uuid(2)}`);
    client.expect("0a 0d00", `0b 10 0e00 ${uuid(3)}`);
  });

  it("holds what is written until a peer subscribes, then sends it all in order at that peer's pace", () => {
    const { client, clock, uart } = setUp({ capacity: 64 });
    const data = counting(1000);
    let sent = 0;
    uart.onWritable = () => (sent += uart.write(data, sent));
    uart.onWritable();
    clock.advance();
    assert.equal(sent, 64);
    client.ask("02 2800");
    client.ask("12 0f00 0100");
    for (let round = 0; round < 40; round++) {
      client.room = 1;
      client.bearer.resume();
      clock.advance();
    }
    assert.equal(client.received[0].length, 2 * 40);
    assert.equal(client.received.map((packet) => packet.slice(6)).join(""), toHex(data));
  });

  it("takes writes whole or not at all, and only from the peer that has the stream", () => {
    const { client, server, uart } = setUp({ capacity: 4 });
    let signals = 0;
    uart.onReadable = () => signals++;
    client.ask("12 0f00 0100");
    client.expect("52 0c00 0102", "");
    client.expect("12 0c00 030405", "01 12 0c00 11");
    const other = new Client(server);
    other.expect("12 0c00 06", "01 12 0c00 fc");
    client.bearer.close();
    other.expect("12 0c00 07", "13");
    const buffer = new Uint8Array(8);
    assert.equal(toHex(buffer.subarray(0, uart.read(buffer))), "010207");
    assert.deepEqual([signals, uart.refusedBytes], [2, 4]);
  });

  it("can need an encrypted link", () => {
    const { client } = setUp({ security: "encrypted" });
    client.expect("12 0f00 0100", "01 12 0f00 05");
    client.expect("12 0c00 00", "01 12 0c00 05");
  });
});
