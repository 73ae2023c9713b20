import assert from "node:assert/strict";
import fc from "fast-check";
import { PacketQueue } from "../../../../modules/bluetooth/hci/queue.js";
import { H4Splitter } from "../../../../modules/bluetooth/hci/splitter.js";
import { AclLink } from "../../../../modules/bluetooth/l2cap/link.js";
import { Recombined, Recombiner } from "../../../../modules/bluetooth/l2cap/recombiner.js";
import { AclSender } from "../../../../modules/bluetooth/l2cap/sender.js";

const check = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 300 });
const bytes = fc.uint8Array({ maxLength: 300, size: "max" });
const between = (min, max) => fc.integer({ min, max });

describe("the path from payloads to an H4 stream and back", () => {
  it("keeps every payload, within any buffer size and count", () => {
    check(fc.array(bytes), between(1, 300), between(1, 4), between(1, 64), (payloads, size, total, step) => {
      const stream = [];
      const link = new AclLink(0x0eff);
      const sender = new AclSender((packet) => {
        assert.ok(packet.length - 5 <= size && link.inFlight <= total);
        stream.push(...packet);
      });
      sender.setBuffers(size, total);
      sender.addLink(link);
      const waiting = [...payloads];
      const takePdu = () => {
        const payload = waiting.shift();
        if (payload) link.beginPdu(0x40, payload.length).set(payload, 9);
        return payload !== undefined;
      };
      sender.addSource({ link, takePdu, onPduTaken() {} });
      const sendNow = (payload) => {
        const rest = payload.subarray(2);
        return sender.sendNow(link, 0x40, rest, rest.length, payload.subarray(0, 2));
      };
      while (waiting.length > 0 && sendNow(waiting[0])) waiting.shift();
      for (sender.pump(); link.inFlight > 0; sender.resume()) sender.complete(link, 1);

      const [splitter, recombiner, received] = [new H4Splitter(), new Recombiner(300), []];
      const wire = Uint8Array.from(stream);
      for (let at = 0; at < wire.length;) {
        at = splitter.push(wire, at, Math.min(at + step, wire.length));
        if (splitter.packet && recombiner.push(splitter.packet) === Recombined.COMPLETE)
          received.push(recombiner.payload.slice());
      }
      assert.deepEqual(received, payloads);
    });
  });

  it("keeps no more of a PDU than its limit, and recovers from any fragments", () => {
    check(fc.array(fc.tuple(fc.constantFrom(0x00, 0x10, 0x20), bytes)), (fragments) => {
      const recombiner = new Recombiner(2);
      for (const [flags, data] of fragments)
        recombiner.push(Uint8Array.of(2, 1, flags, data.length, data.length >> 8, ...data));
      assert.equal(
        recombiner.push(Uint8Array.of(2, 1, 0x20, 7, 0, 3, 0, 6, 0, 7, 8, 9)),
        Recombined.TOO_LONG,
      );
      assert.deepEqual([recombiner.cid, ...recombiner.payload], [6, 7, 8]);
      assert.equal(recombiner.push(Uint8Array.of(2, 1, 0x10, 0, 0)), Recombined.INVALID);
    });
  });
});

describe("PacketQueue", () => {
  it("acts as an array of packets does, with partial reads too", () => {
    check(fc.array(fc.oneof(bytes, between(0, 300)), { size: "+1" }), (actions) => {
      const [queue, model] = [new PacketQueue(), []];
      for (const action of actions) {
        if (action instanceof Uint8Array) {
          queue.push(action);
          model.push([...action]);
        } else if (model.length > 0) {
          assert.equal(queue.nextLength, model[0].length);
          const target = new Uint8Array(Math.min(action, model[0].length));
          queue.read(target, 0, target.length);
          assert.deepEqual([...target], model[0].splice(0, target.length));
          if (model[0].length === 0) model.shift();
        }
        assert.equal(queue.count, model.length);
      }
    });
  });
});
