import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import * as p from "./packets.js";
import { BR, LE, LE2, Rig } from "./rig.js";

const one = (byte) => Uint8Array.of(byte);

describe("sending through ProxyHost", () => {
  it("makes a notification, even one that exactly fills a buffer", () => {
    const rig = Rig.connected();
    const channel = rig.notifier({ attributeHandle: 0x1234 });
    assert.equal(channel.write(Uint8Array.of(1, 2)), Status.OK);
    assert.equal(channel.write(p.counting(20)), Status.OK);
    rig.controllerGot(
      Uint8Array.of(2, LE, 0, 9, 0, 5, 0, 4, 0, 0x1b, 0x34, 0x12, 1, 2),
      p.notification(LE, 0x1234, p.counting(20)),
    );
  });

  it("refuses bad arguments", () => {
    const rig = Rig.connected();
    for (const [handle, attribute] of [
      [0x0f00, 1],
      [-1, 1],
      [LE, 0],
      [LE, 0x10000],
      [LE, 1.5],
      [BR, 1],
    ]) {
      assert.equal(rig.proxy.sendGattNotify(handle, attribute, one(1)), Status.INVALID_ARGUMENT);
      const options = { connectionHandle: handle, attributeHandle: attribute };
      assert.equal(rig.proxy.acquireGattNotifyChannel(options), Status.INVALID_ARGUMENT);
    }
    assert.equal(rig.notifier().write(p.counting(513)), Status.INVALID_ARGUMENT);
    assert.equal(rig.proxy.sendGattNotify(LE, 1, p.counting(513)), Status.INVALID_ARGUMENT);
    rig.controllerGot();
  });

  it("queues five copies, and says once when there is room again", () => {
    const rig = Rig.connected({ le: 1 });
    const channel = rig.notifier();
    const value = one(0);
    for (; value[0] < 6; value[0]++) assert.equal(channel.write(value), Status.OK);
    assert.equal(channel.write(value), Status.UNAVAILABLE);
    assert.equal(channel.isWriteAvailable(), Status.UNAVAILABLE);
    rig.heard();
    for (let count = 0; count < 6; count++) rig.fromController(p.completed(LE, 1));
    rig.heard("writeAvailable");
    rig.controllerGot(...[0, 1, 2, 3, 4, 5].map((byte) => p.notification(LE, 7, [byte])));
  });

  it("keeps each attribute with its value in sendGattNotify", () => {
    const rig = Rig.connected({ le: 1 });
    for (let at = 1; at <= 6; at++) assert.equal(rig.proxy.sendGattNotify(LE, at, one(at)), Status.OK);
    assert.equal(rig.proxy.sendGattNotify(LE, 9, one(9)), Status.UNAVAILABLE);
    assert.equal(rig.proxy.sendGattNotify(LE, 9, p.counting(513)), Status.INVALID_ARGUMENT);
    rig.fromController(p.completed(LE, 1));
    assert.equal(rig.proxy.sendGattNotify(LE, 7, one(7)), Status.OK);
    for (let count = 0; count < 5; count++) rig.fromController(p.completed(LE, 1));
    rig.controllerGot(...[1, 2, 3, 4, 5, 6, 7].map((at) => p.notification(LE, at, [at])));
    assert.equal(Rig.connected({ le: 0 }).proxy.sendGattNotify(LE, 1, one(1)), Status.UNAVAILABLE);
  });

  it("serves channels in turn, across links", () => {
    const rig = Rig.connected({ le: 1 });
    const channels = [
      [LE, 1],
      [LE, 2],
      [LE2, 3],
    ].map(([connectionHandle, attributeHandle]) => rig.notifier({ connectionHandle, attributeHandle }));
    rig.notifier({ attributeHandle: 9 }).write(one(0));
    for (const channel of channels) for (let count = 0; count < 3; count++) channel.write(one(0));
    for (let at = 0; at < 9; at++) rig.fromController(p.completed(rig.toController[at][1], 1));
    assert.deepEqual(
      rig.toController.map((packet) => packet[10]),
      [9, 1, 2, 3, 1, 2, 3, 1, 2, 3],
    );
  });

  it("fragments a PDU, and holds back that link's packets until it has gone", () => {
    const rig = Rig.connected();
    const channel = rig.basic();
    const pieces = p.fragments(LE, p.pdu(0x60, p.counting(60)), 27, 0);
    const [held, other, command] = [p.frame(LE, 4, [1]), p.frame(LE2, 4, [2]), p.command(0x1001)];
    channel.write(p.counting(60));
    const reused = held.slice();
    rig.fromHost(reused, other, command);
    reused.fill(0);
    channel.close();
    rig.controllerGot(pieces[0], pieces[1], other, command);
    rig.fromController(p.completed(LE, 1));
    rig.controllerGot(pieces[2], held);
  });

  it("never sends between two of the host's fragments, however the header is cut", () => {
    for (const size of [1, 2, 3, 4, 27]) {
      const rig = Rig.connected();
      const [first, ...rest] = p.fragments(LE, p.pdu(0x70, p.counting(30)), size);
      rig.fromHost(first);
      rig.notifier().write(one(1));
      rig.notifier({ connectionHandle: LE2 }).write(one(2));
      rig.fromHost(...rest);
      rig.controllerGot(first, p.notification(LE2, 7, [2]), ...rest, p.notification(LE, 7, [1]));
    }
  });

  it("does not hoard the packets of a host that ignores flow control", () => {
    const rig = Rig.connected();
    rig.basic().write(p.counting(100));
    rig.toController = [];
    const packets = Array.from({ length: 39 }, (_, at) => p.frame(LE, 4, [at]));
    rig.fromHost(...packets);
    rig.controllerGot(...packets);
  });

  it("streams from inside its callbacks without growing the stack", () => {
    const rig = Rig.connected({ le: 1 });
    let sent = 0;
    const fill = () => {
      while (sent < 2000 && channel.isWriteAvailable() === Status.OK) channel.write(one(sent++));
    };
    const channel = rig.notifier({ onEvent: fill });
    fill();
    const done = p.completed(LE, 1);
    rig.afterController = () => rig.fromController(done);
    rig.fromController(done);
    assert.equal(rig.toController.length, 2000);
    assert.ok(rig.toController.every((packet, at) => packet[12] === (at & 0xff)));
  });

  it("works on after a callback throws", () => {
    const rig = Rig.connected();
    const fail = () => {
      throw new Error("mine");
    };
    const channel = rig.basic({ onPayloadFromController: fail });
    assert.throws(() => rig.fromController(p.frame(LE, 0x50, [1])), /mine/);
    rig.afterController = fail;
    assert.throws(() => channel.write(one(1)), /mine/);
    rig.afterController = undefined;
    channel.write(one(2));
    rig.fromController(p.frame(LE, 4, [3]));
    rig.controllerGot(p.ourFrame(LE, 0x60, [1]), p.ourFrame(LE, 0x60, [2]));
    rig.hostGot(p.frame(LE, 4, [3]));
  });
});
