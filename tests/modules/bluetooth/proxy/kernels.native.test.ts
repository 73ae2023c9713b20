import { SeededRandom, assert } from "redroot/testing";
import * as gattTwin from "../../../../modules/bluetooth/gatt/kernels.js";
import * as gatt from "../../../../modules/bluetooth/gatt/native/kernels.js";
import * as hciTwin from "../../../../modules/bluetooth/hci/kernels.js";
import * as hci from "../../../../modules/bluetooth/hci/native/kernels.js";
import * as l2capTwin from "../../../../modules/bluetooth/l2cap/kernels.js";
import * as l2cap from "../../../../modules/bluetooth/l2cap/native/kernels.js";
import * as proxyTwin from "../../../../modules/bluetooth/proxy/kernels.js";
import * as proxy from "../../../../modules/bluetooth/proxy/native/kernels.js";
import { outcome, survivesHostileArguments } from "../../bytes/hostile.js";
import { effects } from "../../hdlc/effects.js";
import * as p from "./packets.js";

describe("the Bluetooth kernels", () => {
  const random = new SeededRandom(8);

  it("read the same headers as their twins, in good packets and damaged ones", () => {
    const recognised = { aclHeader: 0, completedRow: 0 };
    for (let round = 0; round < 3000; round++) {
      const [a, b] = [random.below(0x10000), random.below(0x10000)];
      const good = random.pick([
        p.acl(a, random.bytes(random.below(9))),
        p.completed(a, b),
        p.completed(a, b, b, a),
      ]);
      if (random.below(3) === 0) good[random.below(5)] = random.below(20);
      // A view into a larger buffer, as the proxy's packets are.
      const packet = Uint8Array.of(0, ...good, 0).subarray(
        1,
        random.below(3) ? -1 : random.below(good.length + 3),
      );
      for (const name of Object.keys(recognised)) {
        assert.equal(hci[name](packet), hciTwin[name](packet), `${name} of ${packet}`);
        if (hci[name](packet) >= 0) recognised[name]++;
      }
    }
    assert.ok(recognised.aclHeader > 300 && recognised.completedRow > 300);
  });

  it("give a view the same length as their twin, within its buffer", () => {
    const bytes = random.bytes(40);
    const attempt = (kernel, start, length) =>
      outcome(() => kernel(bytes.subarray(start, start + 5), length).slice());
    for (let start = 0; start <= 40; start++)
      for (let length = -1; length <= 42; length++)
        assert.deepEqual(attempt(hci.withLength, start, length), attempt(hciTwin.withLength, start, length));
  });

  it("write the same frames and check sequences as their twins", () => {
    let written = 0;
    for (let round = 0; round < 500; round++) {
      const rest = random.bytes(random.below(300));
      const frame = [
        new Uint8Array(random.below(400)),
        random.below(0x10000),
        random.below(0x10000),
        rest,
        random.below(rest.length + 1),
        random.below(4) ? random.bytes(random.below(4)) : undefined,
      ];
      assert.deepEqual(effects(l2cap.writeFrame, frame), effects(l2capTwin.writeFrame, frame));
      if (l2cap.writeFrame(...frame) > 0) written++;
      frame[4] = random.pick([-1, rest.length, rest.length + 1]);
      assert.deepEqual(effects(l2cap.writeFrame, frame), effects(l2capTwin.writeFrame, frame));
      const range = [rest, random.below(6) - 1, Math.min(rest.length + 1, random.below(12))];
      assert.deepEqual(effects(proxy.rfcommFcs, range), effects(proxyTwin.rfcommFcs, range));
    }
    assert.ok(written > 200);
  });

  it("write the same notification as their twin, or refuse it alike", () => {
    for (let room = 0; room < 12; room++)
      for (let length = 0; length < 12; length++) {
        const args = [random.bytes(room), random.below(256), random.below(0x10000), random.bytes(length)];
        assert.deepEqual(effects(gatt.writeValuePdu, args), effects(gattTwin.writeValuePdu, args));
      }
    assert.deepEqual(effects(gatt.writeValuePdu, [new Uint8Array(5), 0x1b, 0x0102, Uint8Array.of(9)]), [
      4,
      "1b02010900",
      "09",
    ]);
  });

  it("follow a PDU as their twins do, whatever the flags and however short the packet", () => {
    for (let flags = 0; flags < 16; flags++)
      for (let size = 0; size < 14; size++)
        for (const length of [0, 1, 3, 300, 0xffff]) {
          const data = [length & 0xff, length >> 8, ...random.bytes(7)];
          const packet = p.acl((flags << 12) | random.below(0x1000), data).subarray(0, size);
          assert.equal(proxy.openedCid(packet), proxyTwin.openedCid(packet), `${packet}`);
          for (const before of [0, 4, 0xffff])
            assert.equal(
              proxy.remainingAfter(packet, before),
              proxyTwin.remainingAfter(packet, before),
              `${packet}`,
            );
        }
  });

  it("survive hostile arguments", () => {
    survivesHostileArguments(gatt.writeValuePdu, () => [new Uint8Array(9), 0x1b, 1, random.bytes(4)]);
    survivesHostileArguments(proxy.openedCid, () => [p.acl(1, [0, 0, 4, 0])]);
    survivesHostileArguments(proxy.remainingAfter, () => [p.acl(0x1001, [1]), 4]);
    survivesHostileArguments(hci.aclHeader, () => [p.acl(1, [1])]);
    survivesHostileArguments(hci.completedRow, () => [p.completed(1, 1)]);
    survivesHostileArguments(proxy.rfcommFcs, () => [random.bytes(4), 0, 3]);
    survivesHostileArguments(l2cap.writeFrame, () => [
      new Uint8Array(30),
      1,
      4,
      random.bytes(9),
      9,
      random.bytes(3),
    ]);
    survivesHostileArguments(
      (...args) => hci.withLength(...args).fill(1),
      () => [new Uint8Array(9), 4],
    );
    const shared = random.bytes(40);
    assert.equal(l2cap.writeFrame(shared, 1, 4, shared.subarray(5, 25), 20, shared.subarray(0, 3)), 32);
  });

  it("keep a view safe whose length changes under a built-in method, or whose buffer shrinks", () => {
    const view = new Uint8Array(64).subarray(32);
    view.forEach((_, at) => hci.withLength(view, at % 2 ? 32 : 0));
    const buffer = new ArrayBuffer(64, { maxByteLength: 64 });
    const follower = hci.withLength(new Uint8Array(buffer, 8), 56);
    buffer.resize(4);
    assert.equal(hci.aclHeader(follower), -1);
    assert.throws(() => hci.withLength(follower, 1), /RangeError/);
  });
});
