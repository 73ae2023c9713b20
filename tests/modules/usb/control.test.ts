import { type LogReader, Level, configureLog, flushLog, nullBackend } from "redroot/log";
import { assert, fromHex, toHex } from "redroot/testing";
import { Direction } from "redroot/usb";
import { VendorBulk } from "redroot/usb/classes/vendor";
import { setupPacket } from "redroot/usb/testing";
import { connect, counting, plug } from "./rig.js";

/** Gives back on a read whatever was last written. */
function memory(maxRequestData = 300) {
  let stored = new Uint8Array(0);
  return new VendorBulk({
    maxRequestData,
    onRequest(request, data) {
      if (request.direction === Direction.In) return stored;
      stored = data.slice();
      return true;
    },
  });
}

describe("USB control transfers", () => {
  for (const controlPacketSize of [8, 16, 32, 64])
    describe(`with packets of ${controlPacketSize}`, () => {
      const full = (length: number) => new Array(length / controlPacketSize).fill(controlPacketSize);

      it("end a reply with an empty packet only if it fills its last one and more was asked", () => {
        const { control, host } = connect([memory()], { product: "x".repeat(31) }, { controlPacketSize });
        assert.deepEqual(control("80 06 0103 0904 ff00").packets, [...full(64), 0]);
        host.setup(fromHex("80 06 0103 0904 4000"));
        assert.deepEqual(host.read(0x80, 64).packets, full(64));
        assert.equal(host.read(0x80, 64).outcome, "nak");
        assert.equal(host.status(Direction.Out).outcome, "ack");
      });

      it("carry every length around a packet's edge, both ways", () => {
        const { host } = connect([memory()], {}, { controlPacketSize });
        for (const length of [0, 1, 7, 8, 9, 16, 31, 32, 63, 64, 65, 128, 299, 300]) {
          host.request(0x40, 1, 0, 0, counting(length));
          for (const asked of [0, 1, length, length + 1, 0xffff])
            assert.deepEqual(host.request(0xc0, 1, 0, 0, asked), counting(Math.min(asked, length)));
        }
      });
    });

  it("carry 65,535 bytes", () => {
    const { host } = connect([memory(0xffff)]);
    const bytes = new Uint8Array(0xffff).fill(7, 0xff00);
    host.request(0x40, 1, 0, 0, bytes);
    assert.deepEqual(host.request(0xc0, 1, 0, 0, 0xffff), bytes);
  });

  it("let the host end the first read early, and set the address with no reset", () => {
    const { host, control, device } = plug([memory()], {}, { controlPacketSize: 8 });
    host.reset();
    const first = control("80 06 0001 0000 4000");
    assert.deepEqual([first.outcome, first.packets], ["ack", [8]]);
    assert.deepEqual(control("80 06 0001 0000 1200").packets, [8, 8, 2]);
    host.controlPacketSize = 64;
    assert.deepEqual(control("80 06 0001 0000 4000").packets, [8]);
    assert.equal(control("00 05 0700 0000 0000").outcome, "ack");
    assert.deepEqual([device.state, host.address, host.getDescriptor(1).length], ["addressed", 7, 18]);
  });

  it("stall the device qualifier of a full-speed device, and log no error", () => {
    const levels: number[] = [];
    const onRecords = (reader: LogReader) => {
      for (let record; (record = reader.peek()); reader.pop()) levels.push(record.level);
    };
    configureLog({ backend: { onRecords } });
    flushLog();
    levels.length = 0;
    const { stalls, controller } = connect([memory()]);
    stalls("80 06 0006 0000 0a00");
    stalls("80 06 0007 0000 0900");
    flushLog();
    assert.deepEqual(levels, []);
    controller.fail(13);
    flushLog();
    configureLog({ backend: nullBackend });
    assert.deepEqual(levels, [Level.ERROR]);
  });

  it("forget a transfer that a SETUP or a reset cuts short", () => {
    const { host } = connect([memory()]);
    host.request(0x40, 1, 0, 0, counting(200));
    host.setup(setupPacket(0x40, 1, 0, 0, 100));
    host.write(0, new Uint8Array(64));
    host.setup(setupPacket(0xc0, 1, 0, 0, 200));
    host.read(0x80, 64);
    assert.deepEqual(host.request(0xc0, 1, 0, 0, 255), counting(200));
    host.setup(setupPacket(0x40, 1, 0, 0, 100));
    host.write(0, new Uint8Array(64));
    host.enumerate();
    assert.deepEqual(host.request(0xc0, 1, 0, 0, 255), counting(200));
  });

  it("answer the newest of several SETUPs that come before the device can act", () => {
    const { host } = connect([memory()]);
    host.bus.setup(host.address, fromHex("80 06 0006 0000 0a00"));
    host.bus.setup(host.address, fromHex("80 06 0001 0000 1200"));
    assert.equal(toHex(host.control(fromHex("80 08 0000 0000 0100")).data), "01");
  });

  it("stall a data stage that is too long for the device, or not as long as promised", () => {
    const { stalls, host } = connect([memory()]);
    stalls("40 01 0000 0000 2d01", "00".repeat(301));
    stalls("40 01 0000 0000 0400", "000000");
    stalls("40 01 0000 0000 0400", "0000000000");
    assert.equal(host.request(0xc0, 1, 0, 0, 255).length, 0);
  });

  it("stall a reply of the wrong kind", () => {
    const onRequest = ({ direction }) => (direction === Direction.In ? true : new Uint8Array(1));
    const { stalls } = connect([new VendorBulk({ onRequest })]);
    stalls("c0 01 0000 0000 0100");
    stalls("40 01 0000 0000 0000");
  });
});
