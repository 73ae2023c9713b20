import { VirtualController, VirtualRadio } from "redroot/bluetooth/testing";
import { Status } from "redroot/status";
import { FakeClock, assert, fromHex, toHex } from "redroot/testing";

const plain = (hex) => hex.replaceAll(" ", "");
const KEY = "00112233445566778899aabbccddeeff";
const TIMING = "1800 2800 0000 c800 0000 0000";

describe("VirtualController", () => {
  let clock, radio, central, peripheral;

  function host(address) {
    const controller = new VirtualController({ radio, address });
    const self = {
      controller,
      command(opcode, parameters = "") {
        const bytes = fromHex(plain(parameters));
        controller.send(Uint8Array.of(1, opcode & 0xff, opcode >> 8, bytes.length, ...bytes));
      },
      take() {
        clock.advance();
        const packets = [];
        for (let packet; (packet = controller.receive());) packets.push(plain(toHex(packet)));
        return packets;
      },
      expect: (...packets) => assert.deepEqual(self.take(), packets.map(plain)),
    };
    self.command(0x0c01, "ffffffffffffff3f");
    self.command(0x2001, "5f00000000000000");
    self.take();
    return self;
  }

  function connect() {
    peripheral.command(0x200a, "01");
    central.command(0x200d, `1000 1000 00 00 025300 5e0000 00 ${TIMING}`);
    return [central.take(), peripheral.take()];
  }

  beforeEach(() => {
    clock = new FakeClock();
    radio = new VirtualRadio({ clock });
    central = host("00:00:5E:00:53:01");
    peripheral = host("00:00:5E:00:53:02");
  });

  it("has the ESP32-S3's buffers, and calls back only on a later turn", () => {
    let calls = 0;
    central.controller.onReadable = () => calls++;
    central.command(0x2002);
    assert.equal(calls, 0);
    central.expect("04 0e 07 01 0220 00 fb00 0c");
    assert.equal(calls, 1);
  });

  it("refuses unknown commands, wrong lengths, unknown handles and broken packets", () => {
    central.command(0xfc01);
    central.command(0x200a, "0101");
    central.command(0x0406, "0700 13");
    central.expect("04 0f 04 01 01 01fc", "04 0e 04 01 0a20 12", "04 0f 04 02 01 0604");
    assert.equal(central.controller.send(fromHex("01030c05")), Status.INVALID_ARGUMENT);
    assert.throws(() => new VirtualController({ radio, address: "1:2" }), /not a Bluetooth address/);
  });

  it("reports advertising and scan response data, once if duplicates are filtered", () => {
    peripheral.command(0x2008, "03020106".padEnd(64, "0"));
    peripheral.command(0x2009, "03020941".padEnd(64, "0"));
    peripheral.command(0x200a, "01");
    central.command(0x200b, "01 1000 1000 00 00");
    central.take();
    central.command(0x200c, "01 01");
    clock.advance(1000);
    central.expect(
      "04 0e 04 01 0c20 00",
      "04 3e 0f 02 01 00 00 0253005e0000 03 020106 d8",
      "04 3e 0f 02 01 04 00 0253005e0000 03 020941 d8",
    );
    central.command(0x200c, "01 00");
    clock.advance(250);
    assert.equal(central.take().length, 1 + 3 * 2);
  });

  it("connects, and stops advertising", () => {
    assert.deepEqual(connect(), [
      ["04 0f 04 00 01 0d20", "04 3e 13 01 00 0100 00 00 0253005e0000 2800 0000 c800 00"].map(plain),
      ["04 0e 04 01 0a20 00", "04 3e 13 01 00 0100 01 00 0153005e0000 2800 0000 c800 00"].map(plain),
    ]);
    central.command(0x200c, "01 00");
    central.expect("04 0e 04 01 0c20 00");
  });

  it("cancels a connection attempt", () => {
    central.command(0x200d, `1000 1000 00 00 025300 5e0000 00 ${TIMING}`);
    central.take();
    central.command(0x200e);
    central.expect("04 0e 04 01 0e20 00", "04 3e 13 01 02 0000 00 00 0253005e0000 2800 0000 c800 00");
  });

  it("cuts data to the data length, which a host can raise", () => {
    connect();
    const packet = Uint8Array.of(2, 1, 0, 30, 0, ...new Uint8Array(30).fill(7));
    central.controller.send(packet);
    peripheral.expect(`02 0120 1b00 ${"07".repeat(27)}`, "02 0110 0300 070707");
    central.expect("04 13 05 01 0100 0100");
    central.command(0x2022, "0100 fb00 4808");
    central.expect("04 0e 06 01 2220 00 0100", "04 3e 0b 07 0100 fb00 4808 1b00 4801");
    central.controller.send(packet);
    peripheral.expect("04 3e 0b 07 0100 1b00 4801 fb00 4808", `02 0120 1e00 ${"07".repeat(30)}`);
  });

  it("throws on a thirteenth packet, and on an oversized one", () => {
    connect();
    assert.throws(
      () => central.controller.send(Uint8Array.of(2, 1, 0, 252, 0, ...new Uint8Array(252))),
      /overrun: 252 bytes/,
    );
    for (let count = 0; count < 12; count++) central.controller.send(fromHex("020100010000"));
    assert.throws(() => central.controller.send(fromHex("020100010000")), /overrun.*all 12 buffers/);
  });

  it("holds data back while the peer's host is not reading, and loses none", () => {
    connect();
    for (let count = 0; count < 12; count++)
      central.controller.send(Uint8Array.of(2, 1, 0, 243, 0, ...new Uint8Array(243)));
    central.expect("04 13 05 01 0100 0400");
    let fragments = 0;
    for (let packets; (packets = peripheral.take()).length;) fragments += packets.length;
    assert.equal(fragments, 12 * 9);
  });

  it("updates the connection's timing, within the rules", () => {
    connect();
    peripheral.command(0x2013, "0100 0600 5000 0900 c800 0000 0000");
    peripheral.expect("04 0f 04 12 01 1320");
    peripheral.command(0x2013, "0100 0600 0c00 0100 c800 0000 0000");
    central.expect("04 3e 0a 03 00 0100 0c00 0100 c800");
  });

  it("gives each side its reason for a disconnection, and uses the handle again", () => {
    const first = connect();
    central.command(0x0406, "0100 13");
    central.expect("04 0f 04 00 01 0604", "04 05 04 00 0100 16");
    peripheral.expect("04 05 04 00 0100 13");
    assert.deepEqual(connect(), first);
  });

  it("lets the peer time out after a reset or a close", () => {
    connect();
    central.command(0x0c03);
    central.expect("04 0e 04 01 030c 00");
    peripheral.expect("04 05 04 00 0100 08");
    // The reset has masked LE events again.
    assert.equal(connect()[0].length, 1);
    central.controller.close();
    peripheral.expect("04 05 04 00 0100 08");
    assert.equal(central.controller.send(fromHex("01030c00")), Status.FAILED_PRECONDITION);
  });

  describe("controller-to-host flow control", () => {
    const sendByte = (byte) => central.controller.send(Uint8Array.of(2, 1, 0, 1, 0, byte));
    const received = (...bytes) => bytes.map((byte) => `02 0120 0100 0${byte}`);

    beforeEach(() => {
      peripheral.command(0x0c33, "fb00 00 0200 0000");
      peripheral.command(0x0c31, "01");
      peripheral.expect("04 0e 04 01 330c 00", "04 0e 04 01 310c 00");
      connect();
      for (let byte = 1; byte <= 5; byte++) sendByte(byte);
      peripheral.expect(...received(1, 2));
    });

    it("sends a packet for each buffer that is freed, with no reply, and slows the peer meanwhile", () => {
      // The third is held, so it is not complete yet.
      central.expect("04 13 05 01 0100 0200");
      peripheral.command(0x0c35, "01 0100 0100");
      peripheral.expect(...received(3));
      central.expect("04 13 05 01 0100 0100");
      peripheral.command(0x0c35, "02 0100 0100 0100 0100");
      peripheral.expect(...received(4));
      peripheral.expect(...received(5));
    });

    it("frees nothing for a wrong handle, count or length", () => {
      for (const parameters of ["01 0200 0100", "01 0100 0300", "02 0100 0100", ""]) {
        peripheral.command(0x0c35, parameters);
        peripheral.expect("04 0e 04 01 350c 12");
      }
    });

    it("refuses short buffers, no buffers, an unknown mode, and a change while connected", () => {
      peripheral.command(0x0c33, "fa00 00 0200 0000");
      peripheral.command(0x0c33, "fb00 00 0000 0000");
      peripheral.command(0x0c31, "04");
      peripheral.command(0x0c31, "00");
      peripheral.expect(...["330c 11", "330c 12", "310c 12", "310c 0c"].map((end) => `04 0e 04 01 ${end}`));
    });

    it("lets events pass, and takes back the buffers of a link that ends", () => {
      central.command(0x0406, "0100 13");
      peripheral.expect("04 05 04 00 0100 13");
      connect();
      for (let byte = 6; byte <= 8; byte++) sendByte(byte);
      peripheral.expect(...received(6, 7));
    });

    it("is off after a reset", () => {
      peripheral.command(0x0c03);
      connect();
      for (let byte = 6; byte <= 8; byte++) sendByte(byte);
      peripheral.expect(...received(6, 7, 8));
    });
  });

  describe("encryption", () => {
    beforeEach(() => {
      connect();
      central.command(0x2019, `0100 0102030405060708 0900 ${KEY}`);
      central.expect("04 0f 04 00 01 1920");
      peripheral.expect("04 3e 0d 05 0100 0102030405060708 0900");
    });

    it("starts when the keys match", () => {
      peripheral.command(0x201a, `0100 ${KEY}`);
      peripheral.expect("04 0e 06 01 1a20 00 0100", "04 08 04 00 0100 01");
      central.expect("04 08 04 00 0100 01");
    });

    it("drops the link when they differ", () => {
      peripheral.command(0x201a, `0100 ${KEY.slice(0, -1)}e`);
      peripheral.expect("04 0e 06 01 1a20 00 0100", "04 05 04 00 0100 3d");
      central.expect("04 05 04 00 0100 3d");
    });

    it("tells the central of a missing key, and takes no second answer", () => {
      peripheral.command(0x201b, "0100");
      central.expect("04 08 04 06 0100 00");
      peripheral.command(0x201a, `0100 ${KEY}`);
      peripheral.expect("04 0e 06 01 1b20 00 0100", "04 0e 06 01 1a20 0c 0100");
    });
  });
});
