import assert from "node:assert/strict";
import fc from "fast-check";
import { BluetoothHci } from "redroot/usb/classes/bluetooth-hci";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { Hid, Keyboard, Mouse } from "redroot/usb/classes/hid";
import { MassStorage, RamDisk } from "redroot/usb/classes/mass-storage";
import { VendorBulk } from "redroot/usb/classes/vendor";
import { FakeTransport } from "./fake-transport.js";
import { GUID, connect, counting, join, plug } from "./rig.js";

const SEEDED = { seed: 1, numRuns: 200 };

describe("USB properties", () => {
  it("any mix of classes enumerates with distinct endpoints, or is refused for its IN endpoints", () => {
    const kinds = [
      { ins: 2, make: () => new CdcAcm() },
      { ins: 1, make: () => new Keyboard() },
      { ins: 1, make: () => new Mouse() },
      { ins: 1, make: () => new VendorBulk({ winUsbGuid: GUID }) },
      { ins: 1, make: () => new MassStorage({ blockDevice: new RamDisk({ blockCount: 1 }) }) },
    ];
    const mixes = fc.array(fc.constantFrom(...kinds), { minLength: 1, maxLength: 4 });
    const names = fc.string({ unit: "binary", maxLength: 63 });
    const [sizes, systems] = [fc.constantFrom(8, 16, 32, 64), fc.constantFrom("linux", "windows")];
    const property = fc.property(mixes, names, sizes, systems, (mix, product, controlPacketSize, system) => {
      const ins = mix.reduce((sum, kind) => sum + kind.ins, 0);
      const build = () =>
        plug(
          mix.map((kind) => kind.make()),
          { product },
          { controlPacketSize },
        );
      if (ins > 4) return assert.throws(build, /only 4 IN endpoints/);
      const info = build().host.enumerate(system);
      const addresses = info.interfaces.flatMap((each) => each.endpoints.map(({ address }) => address));
      assert.equal(info.product, product);
      assert.equal(new Set(addresses).size, addresses.length);
      assert.equal(addresses.filter((address) => address & 0x80).length, ins);
    });
    fc.assert(property, SEEDED);
  });

  it("a serial port keeps its bytes in order, and ends them, however writes and reads interleave", () => {
    const lengths = fc.oneof(
      fc.nat(5000),
      fc.nat(70).map((packets) => 64 * packets),
    );
    const steps = fc.array(fc.tuple(lengths, fc.nat(20)));
    const property = fc.property(steps, fc.integer({ min: 1, max: 4096 }), (steps, writeBufferSize) => {
      const serial = new CdcAcm({ writeBufferSize });
      const { host } = connect([serial]);
      const packets = [];
      const poll = () => {
        const read = host.read(0x82, 64);
        return read.outcome === "ack" && packets.push(read.data);
      };
      let written = 0;
      for (const [length, polls] of steps) {
        written += serial.write(counting(length, written));
        for (let count = 0; count < polls; count++) poll();
      }
      while (poll());
      assert.deepEqual(join(...packets), counting(written));
      assert.notEqual(packets.at(-1)?.length, 64);
    });
    fc.assert(property, { ...SEEDED, numRuns: 100 });
  });

  it("ACL packets of any lengths reach the controller whole, with or without empty packets between", () => {
    const lengths = fc.oneof(
      fc.nat(1024),
      fc.nat(15).map((packets) => 64 * packets + 60),
    );
    const property = fc.property(fc.array(fc.tuple(lengths, fc.boolean())), (packets) => {
      const transport = new FakeTransport();
      const { host } = connect([new BluetoothHci({ transport })]);
      const expected = packets.map(([length, isTerminated]) => {
        const packet = join([2, 1, 0, length & 0xff, length >> 8], counting(length));
        host.write(0x01, packet.subarray(1));
        if (isTerminated) host.write(0x01, join());
        return packet;
      });
      assert.deepEqual(transport.sent, expected);
    });
    fc.assert(property, SEEDED);
  });

  it("any bytes are taken as a report descriptor, or refused with a RangeError", () => {
    const bytes = fc.oneof(
      fc.nat(255),
      fc.constantFrom(0x75, 0x95, 0x97, 0x81, 0x91, 0xb1, 0x85, 0xa4, 0xb4, 1, 8),
    );
    const property = fc.property(fc.array(bytes, { maxLength: 24, size: "max" }), (reportDescriptor) => {
      try {
        const { host } = connect([new Hid({ reportDescriptor })]);
        assert.deepEqual([...host.request(0x81, 6, 0x2200, 0, 255)], reportDescriptor);
      } catch (error) {
        assert.ok(error instanceof RangeError, error);
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });
});
