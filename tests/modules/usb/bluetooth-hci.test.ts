import { Status } from "redroot/status";
import { assert, fromHex, toHex } from "redroot/testing";
import { BluetoothHci } from "redroot/usb/classes/bluetooth-hci";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { FakeTransport } from "./fake-transport.js";
import { connect, counting, join, plug } from "./rig.js";

const [EVENTS, ACL_IN, ACL_OUT] = [0x81, 0x82, 0x01];
const RESET = "030c00";

// Each is as on USB, with no type byte, and `size` bytes long.
const event = (size: number) => join([0xff, size - 2], counting(size - 2));
const acl = (size: number) => join([0x40, 0x00, (size - 4) & 0xff, (size - 4) >> 8], counting(size - 4));
const h4Event = (size: number) => join([4], event(size));
const h4Acl = (size: number) => join([2], acl(size));

function dongle(options = {}) {
  const transport = new FakeTransport();
  return { transport, ...connect([new BluetoothHci({ transport, ...options })]) };
}

describe("BluetoothHci", () => {
  it("is configured, and carries HCI_Reset and its reply", () => {
    const { transport, control, host, device } = dongle();
    assert.deepEqual([device.state, control("20 00 0000 0000 0300", RESET).outcome], ["configured", "ack"]);
    assert.deepEqual(transport.sent, [fromHex(`01 ${RESET}`)]);
    transport.give(fromHex("04 0e0401030c00"));
    assert.equal(toHex(host.read(EVENTS, 260).data), "0e0401030c00");
  });

  it("is interface 0 in any declared order, with a filler before the serial port", () => {
    for (const isLast of [false, true]) {
      const functions = [new BluetoothHci({ transport: new FakeTransport() }), new CdcAcm()];
      const { info } = connect(isLast ? functions.reverse() : functions);
      const summary = info.interfaces.map((each) => [each.number, each.classCode, each.endpoints.length]);
      assert.deepEqual(summary, [
        [0, 0xe0, 3],
        [1, 0xe0, 0],
        [2, 2, 1],
        [3, 10, 2],
      ]);
      assert.equal(toHex(info.configuration.subarray(9, 16)), "080b0002e00101");
    }
    const adapter = () => new BluetoothHci({ transport: new FakeTransport() });
    assert.throws(() => plug([adapter(), adapter()]), /interface 0/);
  });

  it("takes commands to the device, by any request code, and to the interface", () => {
    const { transport, control, stalls } = dongle();
    for (const start of ["2000", "20e0", "2001", "2100"]) control(`${start} 0000 0000 0300`, RESET);
    control("20 00 0000 0000 0201", `01fcff${"00".repeat(255)}`);
    stalls("20 00 0000 0000 0300", "030c01");
    stalls("20 00 0000 0000 0000");
    stalls("40 00 0000 0000 0300", RESET);
    stalls("22 00 0000 0100 0300", RESET);
    assert.deepEqual(
      transport.sent.map((packet) => packet.length),
      [4, 4, 4, 4, 259],
    );
  });

  it("follows ACL data that fills its last packet with an empty one", () => {
    const { transport, host } = dongle();
    transport.give(h4Acl(64), h4Acl(65), h4Acl(1028));
    assert.deepEqual(
      [host.read(ACL_IN, 1028).packets, host.read(ACL_IN, 1028).packets],
      [
        [64, 0],
        [64, 1],
      ],
    );
    assert.deepEqual(host.read(ACL_IN, 1028).data, acl(1028));
  });

  it("follows no event with an empty packet on a 16-byte endpoint", () => {
    const { transport, host } = dongle({ eventPacketSize: 16 });
    transport.give(h4Event(16));
    assert.deepEqual([host.read(EVENTS, 16).packets, host.read(EVENTS, 16).outcome], [[16], "nak"]);
  });

  it("by default ends every event for a host that reads 260 bytes, a 16-byte one with no empty packet", () => {
    const { transport, host } = dongle();
    transport.give(h4Event(16), h4Event(64));
    assert.deepEqual([host.read(EVENTS, 260).packets, host.read(EVENTS, 260).packets], [[16], [64, 0]]);
  });

  for (const readLength of [64, 260])
    it(`by default gives each event at once, and the data behind it, to a host that reads ${readLength} bytes`, () => {
      const { transport, host } = dongle();
      for (let size = 2; size <= 257; size++) {
        transport.give(h4Event(size), h4Acl(5));
        // A read that has not ended gives the driver nothing.
        const reads: Uint8Array[] = [];
        for (let read; (read = host.read(EVENTS, readLength)).outcome === "ack";) reads.push(read.data);
        assert.deepEqual([join(...reads), host.read(ACL_IN, 1028).data], [event(size), acl(5)]);
      }
    });

  it("carries long events intact", () => {
    for (const eventPacketSize of [16, 64]) {
      const { transport, host } = dongle({ eventPacketSize });
      transport.give(h4Event(70), h4Event(257));
      assert.deepEqual([host.read(EVENTS, 260).data, host.read(EVENTS, 260).data], [event(70), event(257)]);
    }
  });

  it("frames ACL data from the host by its header, with no empty packet", () => {
    const { transport, host } = dongle();
    for (const size of [64, 128, 4, 63, 65, 1028, 192]) {
      host.write(ACL_OUT, acl(size));
      assert.deepEqual(transport.sent.splice(0), [h4Acl(size)]);
    }
  });

  it("drops ACL data that is cut short or too long, and takes the next packet", () => {
    const { transport, host } = dongle({ maxAclLength: 100 });
    const bad = [
      [acl(3 + 1).subarray(0, 3)],
      [acl(100).subarray(0, 70)],
      [acl(100).subarray(0, 64), join()],
      [join()],
      [join(acl(8), [0])],
      [acl(105)],
      [acl(640)],
    ];
    for (const transfers of bad) {
      for (const bytes of [...transfers, acl(70)]) assert.equal(host.write(ACL_OUT, bytes).outcome, "ack");
      assert.deepEqual(transport.sent.splice(0), [h4Acl(70)]);
    }
  });

  it("holds one command and one ACL packet for a full transport, and makes the host wait", () => {
    const { transport, host, control, stalls } = dongle();
    transport.isFull = true;
    assert.deepEqual(
      [host.write(ACL_OUT, acl(70)).outcome, host.write(ACL_OUT, acl(9)).outcome],
      ["ack", "nak"],
    );
    assert.equal(control("20 00 0000 0000 0300", RESET).outcome, "ack");
    stalls("20 00 0000 0000 0300", "011000");
    transport.isFull = false;
    transport.onWritable!();
    host.write(ACL_OUT, acl(9));
    assert.deepEqual(transport.sent, [fromHex(`01 ${RESET}`), h4Acl(70), h4Acl(9)]);
  });

  it("leaves packets in the transport while the host is slow, and keeps data behind earlier events", () => {
    const { transport, host } = dongle();
    transport.give(h4Event(21), h4Acl(10), h4Acl(11), h4Acl(12));
    assert.deepEqual([transport.waiting.length, host.read(ACL_IN, 1028).outcome], [2, "nak"]);
    host.read(EVENTS, 260);
    assert.deepEqual(
      [1, 2, 3].map(() => host.read(ACL_IN, 1028).data.length),
      [10, 11, 12],
    );
  });

  it("does not block the transport while there is no host", () => {
    const { transport, host } = dongle();
    transport.give(h4Event(5), h4Event(6), h4Event(7));
    host.reset();
    transport.give(h4Event(8));
    assert.equal(transport.waiting.length, 0);
    host.enumerate();
    assert.equal(host.read(EVENTS, 260).outcome, "nak");
  });

  it("tells the host of a lost packet with a Hardware Error event", () => {
    const { transport, host } = dongle({ maxAclLength: 27 });
    transport.onError!(Status.DATA_LOSS);
    assert.equal(toHex(host.read(EVENTS, 260).data), "100100");
    transport.give(h4Acl(65));
    assert.equal(toHex(host.read(EVENTS, 260).data), "100100");
  });
});
