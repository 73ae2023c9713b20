import { ProxyHost } from "redroot/bluetooth/proxy";
import { Status } from "redroot/status";
import { SeededRandom, allocatedBy, assert, heapInUse } from "redroot/testing";
import * as p from "./packets.js";
import { BR, LE, Rig } from "./rig.js";

function bare(send) {
  const proxy = new ProxyHost({
    sendToHost: send,
    sendToController: send,
    leAclCreditsToReserve: 2,
    brEdrAclCreditsToReserve: 0,
  });
  proxy.handleH4HciFromController(p.leBufferSize(251, 12));
  proxy.handleH4HciFromController(p.leConnected(LE));
  return proxy;
}

const TRAFFIC = () => [
  p.command(0x1001),
  p.event(0xff, p.counting(255)),
  p.frame(LE, 4, p.counting(1017)),
  ...p.fragments(LE, p.pdu(0x70, p.counting(60)), 27),
  p.frame(LE, 5, p.signal(0x12, 1, 6, 6, 0, 200)),
  p.frame(0x99, 4, [1]),
  p.completed(LE, 1),
  Uint8Array.of(3, 1, 0, 2, 7, 7),
  Uint8Array.of(5, 1, 0, 1, 0, 7),
];

describe("ProxyHost's pass-through", () => {
  it("hands on the very packet that it was given, of every type", () => {
    let sent;
    const proxy = bare((packet) => (sent = packet));
    for (const method of ["handleH4HciFromHost", "handleH4HciFromController"])
      for (const packet of [
        ...TRAFFIC(),
        new Uint8Array(0),
        Uint8Array.of(9, 9),
        Uint8Array.of(2, LE, 0, 9, 0),
      ]) {
        const before = packet.slice();
        proxy[method](packet);
        assert.equal(sent, packet);
        assert.deepEqual(packet, before);
      }
  });

  it("allocates nothing, with channels and a delegate in place", function () {
    const proxy = bare(() => {});
    proxy.acquireGattNotifyChannel({ connectionHandle: LE, attributeHandle: 1 });
    proxy.acquireBasicL2capChannel({ connectionHandle: LE, localCid: 0x50, remoteCid: 0x60 });
    proxy.registerL2capStatusDelegate({ shouldTrackPsm: () => true });
    const packets = TRAFFIC();
    const use = allocatedBy(this, () => {
      for (let at = 0; at < packets.length; at++) {
        proxy.handleH4HciFromHost(packets[at]);
        proxy.handleH4HciFromController(packets[at]);
      }
    });
    assert.deepEqual(use, { slots: 0, chunkBytes: 0 });
  });

  it("allocates nothing to free the host's buffer for a packet that a channel takes", function () {
    let sent = 0;
    const proxy = bare(() => sent++);
    const onPayloadFromController = () => undefined;
    proxy.acquireBasicL2capChannel({
      connectionHandle: LE,
      localCid: 0x50,
      remoteCid: 0x60,
      onPayloadFromController,
    });
    const packet = p.frame(LE, 0x50, [1]);
    const take = () => proxy.handleH4HciFromController(packet);
    const forThePayload = allocatedBy(this, take);
    proxy.handleH4HciFromHost(p.command(0x0c31, [1]));
    proxy.handleH4HciFromController(p.complete(0x0c31));
    take();
    sent = 0;
    assert.deepEqual([allocatedBy(this, take), sent], [forThePayload, 1]);
  });

  it("allocates nothing for notifications of changing sizes among the host's packets", function () {
    let bytes = 0;
    const proxy = bare((packet) => (bytes += packet.length));
    const channel = proxy.acquireGattNotifyChannel({ connectionHandle: LE, attributeHandle: 1 });
    const [long, short] = [p.counting(300), p.counting(20)];
    const [hostPacket, one, three] = [p.frame(LE, 4, [1]), p.completed(LE, 1), p.completed(LE, 3)];
    let attribute = 1;
    const round = () => {
      channel.write(long);
      proxy.handleH4HciFromHost(hostPacket);
      proxy.sendGattNotify(LE, ++attribute, short);
      proxy.handleH4HciFromController(three);
      proxy.handleH4HciFromController(one);
    };
    round();
    bytes = 0;
    assert.deepEqual(allocatedBy(this, round), { slots: 0, chunkBytes: 0 });
    assert.equal(bytes, 256 + 61 + 10 + 32 + 8);
  });

  it("neither throws nor grows, whatever a peer sends", function () {
    this.timeout(120000);
    const random = new SeededRandom(5);
    const noise = random.bytes(300);
    const rig = Rig.connected();
    rig.proxy.registerL2capStatusDelegate({
      shouldTrackPsm: () => true,
      handleConnectionComplete() {},
      handleDisconnectionComplete() {},
    });
    const channels = [rig.coc(), rig.rfcomm(), rig.basic({ onPayloadFromController: (payload) => payload })];
    const flood = () => {
      for (let step = 0; step < 4000; step++) {
        const start = random.below(256);
        const payload = noise.slice(start, start + random.below(40));
        const signal = p.signal(
          random.below(0x18),
          random.below(3),
          ...[0, 0, 0, 0, 0].map(() => random.below(2)),
        );
        const bytes = p.pdu(random.pick([1, 5, 0x50, 0x51, 0x52]), random.below(2) ? payload : signal);
        if (random.below(4) === 0) bytes[random.below(2)] = random.below(256);
        const packet = p.acl(random.pick([LE, BR]) | random.pick([p.FIRST, p.FIRST, p.NEXT]), bytes);
        if (random.below(3)) rig.fromController(packet);
        else rig.fromHost(packet);
        rig.toHost.length = rig.toController.length = rig.events.length = 0;
      }
    };
    flood();
    assert.equal(channels[0].write(noise.subarray(0, 1)), Status.FAILED_PRECONDITION);
    const before = heapInUse(this);
    flood();
    const after = heapInUse(this);
    assert.ok(after.slots - before.slots < 200, `${after.slots - before.slots} more slots`);
    assert.ok(
      after.chunkBytes - before.chunkBytes < 8192,
      `${after.chunkBytes - before.chunkBytes} more bytes`,
    );
  });
});
