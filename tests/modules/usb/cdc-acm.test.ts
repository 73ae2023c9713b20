import { allocatedBy, assert, toHex } from "redroot/testing";
import { CdcAcm, SerialState } from "redroot/usb/classes/cdc-acm";
import { VendorBulk } from "redroot/usb/classes/vendor";
import { connect, counting, join, plug } from "./rig.js";

const OUT = 0x01;

for (const [name, Stream, IN] of [
  ["CdcAcm", CdcAcm, 0x82],
  ["VendorBulk", VendorBulk, 0x81],
] as const)
  describe(`${name} as a byte stream`, () => {
    it("ends 64 bytes with an empty packet, unless more follow", () => {
      const stream = new Stream();
      const { host } = connect([stream]);
      stream.write(counting(64));
      assert.deepEqual(host.read(IN, 512).packets, [64, 0]);
      stream.write(counting(64));
      stream.write(counting(3));
      assert.deepEqual([host.read(IN, 512).packets, host.read(IN, 512).outcome], [[64, 3], "nak"]);
    });

    it("delivers the host's 64 bytes at once, with no empty packet after them", () => {
      const stream = new Stream();
      const buffer = new Uint8Array(100);
      const counts: number[] = [];
      stream.onReadable = () => counts.push(stream.read(buffer));
      connect([stream]).host.write(OUT, counting(64));
      assert.deepEqual([counts, buffer.subarray(0, 64)], [[64], counting(64)]);
    });

    it("makes the host wait while the app does not read", () => {
      const stream = new Stream({ readBufferSize: 128 });
      const { host } = connect([stream]);
      const { outcome, data } = host.write(OUT, counting(200));
      assert.deepEqual([outcome, data.length], ["nak", 128]);
      const buffer = new Uint8Array(200);
      stream.read(buffer);
      assert.equal(host.write(OUT, counting(72, 128)).outcome, "ack");
      stream.read(buffer.subarray(128));
      assert.deepEqual(buffer, counting(200));
    });

    it("makes the app wait while the host does not read", () => {
      const stream = new Stream({ writeBufferSize: 100 });
      const { host } = connect([stream]);
      const bytes = counting(9000);
      let written = stream.write(bytes);
      assert.deepEqual([written, stream.write(bytes, written)], [4196, 0]);
      stream.onWritable = () => (written += stream.write(bytes, written));
      const parts: Uint8Array[] = [];
      for (let read; (read = host.read(IN, 4096)).data.length;) parts.push(read.data);
      assert.deepEqual(join(...parts), bytes);
    });

    it("keeps what was written before there was a host", () => {
      const stream = new Stream();
      const { host } = plug([stream]);
      assert.equal(stream.write(counting(2000), 5), 1024);
      host.enumerate("windows");
      assert.deepEqual(host.read(IN, 2048).data, counting(1024, 5));
    });

    it("goes on after a halt in each direction", () => {
      const stream = new Stream();
      const { host } = connect([stream]);
      for (const endpoint of [IN, OUT]) host.setHalt(endpoint);
      stream.write(counting(5));
      for (const endpoint of [IN, OUT]) host.clearHalt(endpoint);
      host.write(OUT, counting(7));
      assert.deepEqual([host.read(IN, 64).data, stream.read(new Uint8Array(64))], [counting(5), 7]);
    });

    it("sends no empty packet to end a transfer that was dropped", () => {
      const stream = new Stream();
      const { host } = connect([stream]);
      for (const drop of [() => host.enumerate(), () => (host.setHalt(IN), host.clearHalt(IN))]) {
        stream.write(counting(64));
        drop();
        stream.write(counting(5));
        assert.deepEqual(host.read(IN, 512).packets, [5]);
      }
    });

    it("takes nothing once closed, and never blocks the host", () => {
      const stream = new Stream();
      const { host } = connect([stream]);
      stream.onReadable = () => assert.ok(false);
      stream.close();
      assert.equal(host.write(OUT, counting(2000)).outcome, "ack");
      assert.deepEqual([stream.write(counting(1)), stream.read(new Uint8Array(1))], [0, 0]);
    });

    it("hands 4 KiB to the controller as one transfer", () => {
      const stream = new Stream();
      const { controller } = connect([stream]);
      const lengths: number[] = [];
      const value = (_endpoint, _data, start, end) => (lengths.push(end - start), 0);
      Object.defineProperty(controller, "send", { value });
      assert.deepEqual([stream.write(counting(4096)), lengths], [4096, [4096]]);
    });

    it("allocates nothing to write", function () {
      const stream = new Stream();
      const bytes = counting(5000);
      connect([stream]);
      assert.deepEqual(
        allocatedBy(this, () => stream.write(bytes)),
        { slots: 0, chunkBytes: 0 },
      );
    });
  });

describe("CdcAcm", () => {
  it("reports the line coding and the signals, and drops the signals at a reset", () => {
    const states: string[] = [];
    const serial = new CdcAcm({ onLineState: (state) => states.push(Object.values(state).join(" ")) });
    const { control, host } = connect([serial]);
    assert.equal(toHex(control("a1 21 0000 0000 0700").data), "00c20100000008");
    control("21 20 0000 0000 0700", "80250000 02 02 07");
    control("21 22 0100 0000 0000");
    assert.equal(toHex(control("a1 21 0000 0000 0700").data), "80250000020207");
    host.reset();
    assert.deepEqual(states, [
      "false false 9600 7 even 2",
      "true false 9600 7 even 2",
      "false false 9600 7 even 2",
    ]);
  });

  it("stalls a coding that makes no sense, and keeps the old one", () => {
    const serial = new CdcAcm();
    const { stalls } = connect([serial]);
    for (const coding of ["80250000030008", "80250000000508", "80250000000009"])
      stalls("21 20 0000 0000 0700", coding);
    stalls("21 20 0000 0000 0400", "80250000");
    stalls("21 22 0100 0100 0000");
    stalls("21 00 0000 0000 0000");
    assert.deepEqual([serial.lineState.baudRate, serial.lineState.dtr], [115200, false]);
  });

  it("reports a 1200-baud touch once, in either order, and nothing else as one", () => {
    const touches = (steps: string) => {
      let count = 0;
      const { control, host } = connect([new CdcAcm({ onBootloaderTouch: () => count++ })]);
      const setRate = (hex: string) => () => control("21 20 0000 0000 0700", `${hex} 00 00 08`);
      const setSignals = (hex: string) => () => control(`21 22 ${hex} 0000 0000`);
      const actions = {
        1200: setRate("b0040000"),
        9600: setRate("80250000"),
        open: setSignals("0300"),
        rts: setSignals("0200"),
        close: setSignals("0000"),
        reset: () => host.reset(),
      };
      for (const step of steps.split(" ")) actions[step]();
      return count;
    };
    for (const steps of ["open 1200 close", "open 1200 rts close", "1200", "open close 1200 1200 close"])
      assert.equal(touches(steps), 1, steps);
    for (const steps of ["open 1200", "open 1200 9600 close", "open 1200 reset", "9600 open close"])
      assert.equal(touches(steps), 0, steps);
  });

  it("reports a break", () => {
    const breaks: number[] = [];
    connect([new CdcAcm({ onBreak: (milliseconds) => breaks.push(milliseconds) })]).control(
      "21 23 fa00 0000 0000",
    );
    assert.deepEqual(breaks, [250]);
  });

  it("notifies the host of its state, and merges the changes that have to wait", () => {
    const serial = new CdcAcm();
    const { host } = connect([serial]);
    serial.setSerialState(SerialState.CarrierDetect);
    serial.setSerialState(SerialState.CarrierDetect | SerialState.Ring);
    serial.setSerialState(SerialState.DataSetReady);
    const next = () => toHex(host.read(0x81, 16).data);
    assert.deepEqual([next(), next(), next()], ["a1200000000002000100", "a1200000000002000a00", ""]);
    host.enumerate();
    assert.equal(next(), "a1200000000002000200");
  });
});
