import fc from "fast-check";
import { assert, toHex } from "redroot/testing";
import { Client, discover, hex16, makeServer } from "./client.js";

const SEEDED = { seed: 6, numRuns: 200 };

describe("the GATT server, for any input", () => {
  it("reads back what a long write gave it, at any MTU and with parts of any size", () => {
    const inputs = [
      fc.uint8Array({ maxLength: 512, size: "max" }),
      fc.integer({ min: 23, max: 517 }),
      fc.nat(),
    ];
    const property = fc.property(...inputs, (value, mtu, cut) => {
      const { server } = makeServer({ mtu: 517 });
      let stored = new Uint8Array(0);
      server.publishService(
        { uuid: 1, characteristics: [{ handle: 0, uuid: 2, read: "open", write: "open" }] },
        {
          readValue: () => stored,
          writeValue: (_peerId, _handle, _offset, bytes) => void (stored = bytes.slice()),
        },
      );
      const client = new Client(server, mtu);
      const size = 1 + (cut % (mtu - 5));
      for (let at = 0; at < value.length; at += size)
        client.ask(`16 0c00 ${hex16(at)} ${toHex(value.subarray(at, at + size))}`);
      client.expect("18 01", "19");
      let read = "";
      for (let part; part === undefined || part.length === 2 * (mtu - 1); read += part)
        part = client.ask(`0c 0c00 ${hex16(read.length / 2)}`).slice(2);
      assert.equal(read, toHex(value));
    });
    fc.assert(property, SEEDED);
  });

  it("lists exactly the open services, each with its own handles, after any publishing and closing", () => {
    const steps = fc.array(fc.oneof(fc.record({ size: fc.nat(5) }), fc.record({ close: fc.nat() })), {
      maxLength: 30,
      size: "max",
    });
    const property = fc.property(steps, (steps) => {
      const { server } = makeServer();
      const open = [];
      steps.forEach(({ size, close }, uuid) => {
        if (size === undefined) return open.splice(close % open.length, 1)[0]?.service.close();
        const characteristics = Array.from({ length: size }, (_, handle) => ({ handle, uuid: 0x3000 }));
        open.push({
          entry: `${hex16(uuid)} ${2 * size}`,
          service: server.publishService({ uuid, characteristics }, {}),
        });
      });
      const handleAt = (entry, at) => Buffer.from(entry, "hex").readUint16LE(at);
      const found = discover(new Client(server), "10", "0028", 2, 10).map(
        (entry) => `${entry.slice(8)} ${handleAt(entry, 2) - handleAt(entry, 0)}`,
      );
      assert.deepEqual(found.sort(), open.map(({ entry }) => entry).sort());
    });
    fc.assert(property, SEEDED);
  });
});
