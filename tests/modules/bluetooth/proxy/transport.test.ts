import { ProxyTransport } from "redroot/bluetooth/proxy";
import { Status } from "redroot/status";
import { FakeClock, assert } from "redroot/testing";
import * as p from "./packets.js";

describe("ProxyTransport", () => {
  let clock, controller, transport, calls;

  function arrive(...packets) {
    controller.unread.push(...packets);
    controller.onReadable();
  }

  function receiveAll() {
    const packets = [];
    for (let packet; (packet = transport.receive()); clock.advance()) packets.push(packet.slice());
    return packets;
  }

  beforeEach(() => {
    clock = new FakeClock();
    calls = [];
    controller = {
      sent: [],
      unread: [],
      status: Status.OK,
      send(packet) {
        if (this.status === Status.OK) this.sent.push(packet.slice());
        return this.status;
      },
      receive: () => controller.unread.shift(),
      close: () => calls.push("close"),
    };
    transport = new ProxyTransport({
      controller,
      clock,
      leAclCreditsToReserve: 2,
      brEdrAclCreditsToReserve: 0,
      onCommand: (command) => (command[2] === 0xfc ? p.complete(0xfc01) : undefined),
    });
    arrive(p.leBufferSize(251, 12), p.leConnected(1));
    assert.deepEqual(receiveAll(), [p.leBufferSize(251, 10), p.leConnected(1)]);
    transport.onWritable = () => calls.push("writable");
    transport.onError = (status) => calls.push(status);
  });

  it("answers the commands that its user wants, on a later turn", () => {
    transport.onReadable = () => calls.push("readable");
    transport.send(p.command(0xfc01));
    transport.send(p.command(0x1001));
    assert.deepEqual(calls, []);
    clock.advance();
    assert.deepEqual(
      [calls, receiveAll(), controller.sent],
      [["readable"], [p.complete(0xfc01)], [p.command(0x1001)]],
    );
    assert.equal(transport.send(Uint8Array.of(1, 3)), Status.INVALID_ARGUMENT);
  });

  it("lets other work run while a peer floods a channel", () => {
    let taken = 0;
    transport.proxy.acquireBasicL2capChannel({
      connectionHandle: 1,
      localCid: 0x50,
      remoteCid: 0x60,
      onPayloadFromController: () => void taken++,
    });
    arrive(...Array.from({ length: 100 }, () => p.frame(1, 0x50, [1])));
    assert.equal(taken, 32);
    clock.advance();
    assert.equal(taken, 100);
  });

  it("keeps order while the controller has no room, and makes the host wait", () => {
    const packet = p.frame(1, 4, [1]);
    controller.status = Status.UNAVAILABLE;
    assert.equal(transport.send(packet), Status.OK);
    transport.proxy.sendGattNotify(1, 7, Uint8Array.of(2));
    assert.equal(transport.send(packet), Status.UNAVAILABLE);
    controller.status = Status.OK;
    controller.onWritable();
    assert.deepEqual([calls, controller.sent], [["writable"], [packet, p.notification(1, 7, [2])]]);
  });

  it("reads only a little ahead of a slow host, and loses nothing", () => {
    const packets = Array.from({ length: 40 }, (_, at) => p.frame(1, 4, p.counting(200, at)));
    arrive(...packets);
    assert.ok(controller.unread.length > 30);
    assert.deepEqual(receiveAll(), packets);
  });

  it("stops a host that sends and never reads", () => {
    let count = 0;
    while (count < 5000 && transport.send(p.command(0xfc01)) === Status.OK) count++;
    assert.ok(count < 1000);
    assert.equal(receiveAll().length, count);
    assert.deepEqual(calls, ["writable"]);
  });

  it("resets the proxy and tells the host when packets are lost", () => {
    transport.proxy.acquireGattNotifyChannel({
      connectionHandle: 1,
      attributeHandle: 1,
      onEvent: (event) => calls.push(event),
    });
    controller.onError(Status.DATA_LOSS);
    controller.status = Status.FAILED_PRECONDITION;
    transport.send(p.RESET());
    clock.advance();
    assert.deepEqual(calls, ["reset", Status.DATA_LOSS, Status.FAILED_PRECONDITION]);
  });

  it("refuses packets once the controller has gone for good", () => {
    controller.onError(Status.INTERNAL);
    assert.deepEqual([transport.send(p.RESET()), calls], [Status.FAILED_PRECONDITION, [Status.INTERNAL]]);
  });

  it("says nothing more if a channel closes it on hearing of an error", () => {
    const onEvent = () => transport.close();
    transport.proxy.acquireGattNotifyChannel({ connectionHandle: 1, attributeHandle: 1, onEvent });
    controller.onError(Status.DATA_LOSS);
    assert.deepEqual(calls, ["close"]);
  });

  it("closes the controller once", () => {
    transport.close();
    transport.close();
    assert.deepEqual([calls, transport.send(p.RESET())], [["close"], Status.FAILED_PRECONDITION]);
  });
});
