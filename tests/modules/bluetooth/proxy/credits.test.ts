import { ProxyHost } from "redroot/bluetooth/proxy";
import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import * as p from "./packets.js";
import { BR, LE, LE2, Rig } from "./rig.js";

const VALUE = Uint8Array.of(0xaa);
const ours = (handle = LE) => p.notification(handle, 7, VALUE);
const theirs = (handle = LE, mark = 1) => p.frame(handle, 0x70, [mark]);
const free = ({ proxy }) => [proxy.getNumFreeLeAclPackets(), proxy.getNumFreeBrEdrAclPackets()];

describe("ProxyHost's ACL credits", () => {
  it("takes its share from each reply, and leaves the caller's packet alone", () => {
    const rig = new Rig({ le: 2, brEdr: 3 });
    assert.deepEqual(free(rig), [0, 0]);
    const reply = p.leBufferSize(251, 12);
    rig.fromController(reply, p.bufferSize(1021, 300), p.complete(0x2060, [251, 0, 12, 100, 0, 4]));
    rig.hostGot(
      p.leBufferSize(251, 10),
      p.bufferSize(1021, 297),
      p.complete(0x2060, [251, 0, 10, 100, 0, 4]),
    );
    assert.deepEqual(reply, p.leBufferSize(251, 12));
    assert.deepEqual(free(rig), [2, 3]);
  });

  it("never leaves the host with no buffers", () => {
    const rig = new Rig({ le: 50, brEdr: 50 });
    rig.fromController(p.leBufferSize(27, 4), p.bufferSize(192, 1));
    rig.hostGot(p.leBufferSize(27, 1), p.bufferSize(192, 1));
    assert.deepEqual(free(rig), [3, 0]);
  });

  it("ignores a reply that failed or is short", () => {
    const rig = new Rig();
    const replies = [
      p.complete(0x2002, [27, 0, 9], 0x0c),
      p.complete(0x2002, [27, 0]),
      p.complete(0x1005, [27, 0, 0, 9]),
    ];
    rig.fromController(...replies);
    rig.hostGot(...replies);
    assert.deepEqual(free(rig), [0, 0]);
  });

  it("gains nothing from a repeated reply", () => {
    const rig = Rig.connected();
    rig.notifier().write(VALUE);
    rig.fromController(p.leBufferSize(27, 40));
    rig.hostGot(p.leBufferSize(27, 38));
    assert.deepEqual(free(rig), [1, 2]);
  });

  it("answers the capability and limit queries, and checks its options", () => {
    const { proxy } = new Rig({ le: 1, brEdr: 0 });
    assert.deepEqual([proxy.hasSendLeAclCapability(), proxy.hasSendBrEdrAclCapability()], [true, false]);
    assert.throws(() => new Rig({ le: -1 }), /leAclCreditsToReserve is -1/);
    assert.throws(() => new ProxyHost({}), /sendToHost/);

    const rig = new Rig({ brEdr: 1000 });
    rig.fromController(p.bufferSize(4000, 2000), p.connected(BR));
    assert.equal(free(rig)[1], ProxyHost.getNumSimultaneousAclSendsSupported());
    rig.basic({ connectionHandle: BR }).write(p.counting(2000));
    assert.equal(rig.toController[0].length, 1 + ProxyHost.getMaxAclSendSize());
  });

  it("gives each completion to the side that sent the packet", () => {
    const rig = Rig.connected();
    const channel = rig.notifier();
    rig.fromHost(theirs());
    channel.write(VALUE);
    rig.fromHost(theirs());
    rig.fromController(p.completed(LE, 1));
    rig.hostGot(p.completed(LE, 1));
    assert.deepEqual(free(rig), [1, 2]);
    rig.fromController(p.completed(LE, 1));
    rig.hostGot();
    assert.deepEqual(free(rig), [2, 2]);
  });

  it("rewrites a list row by row, and swallows one with nothing left", () => {
    const rig = Rig.connected();
    const [first, second] = [rig.notifier(), rig.notifier({ connectionHandle: LE2 })];
    first.write(VALUE);
    second.write(VALUE);
    rig.fromHost(theirs(LE2));
    rig.fromController(p.completed(LE, 1, 0x99, 5, LE2, 2));
    rig.hostGot(p.completed(LE, 0, 0x99, 5, LE2, 1));
    first.write(VALUE);
    second.write(VALUE);
    rig.fromController(p.completed(LE, 1, LE2, 1), p.completed(LE, 0), p.completed(LE, 9));
    rig.hostGot(p.completed(LE, 0), p.completed(LE, 9));
    assert.deepEqual(free(rig), [2, 2]);
  });

  it("takes back only its own credits at a disconnection, and spends them on other links", () => {
    const rig = Rig.connected();
    const [first, second] = [rig.notifier(), rig.notifier({ connectionHandle: LE2, onEvent: undefined })];
    for (const channel of [first, first, second, second, second]) channel.write(VALUE);
    rig.fromHost(theirs(), theirs());
    rig.toController = [];
    rig.fromController(p.disconnected(LE, 0x0c));
    rig.heard();
    rig.fromController(p.disconnected(LE));
    rig.hostGot(p.disconnected(LE, 0x0c), p.disconnected(LE));
    rig.heard("channelClosedByOther");
    rig.controllerGot(ours(LE2), ours(LE2));
    rig.fromController(p.leConnected(LE));
    assert.equal(first.write(VALUE), Status.FAILED_PRECONDITION);
  });

  it("learns links from successful connection events only, up to its limit", () => {
    const rig = new Rig();
    const acquire = (connectionHandle) =>
      rig.proxy.acquireBasicL2capChannel({ connectionHandle, localCid: 0x40, remoteCid: 0x40 });
    rig.fromController(p.leConnected(1, 0x3e), p.connected(2, 0));
    rig.fromController(p.event(0x3e, [0x0a, 0, 3, 0, ...p.counting(27)]));
    rig.fromController(p.event(0x3e, [0x29, 0, 4, 0, ...p.counting(30)]));
    const limit = ProxyHost.getMaxNumAclConnections();
    for (let handle = 5; handle <= limit + 3; handle++) rig.fromController(p.leConnected(handle));
    for (const handle of [1, 2, limit + 3]) assert.equal(acquire(handle), Status.UNAVAILABLE);
    for (const handle of [3, 4, limit + 2]) assert.equal(acquire(handle).state, "running");
    assert.equal(acquire(0x0f00), Status.INVALID_ARGUMENT);
  });

  it("starts again at an HCI_Reset, and forgets events that crossed it", () => {
    const rig = Rig.connected();
    rig.notifier().write(VALUE);
    rig.fromHost(p.RESET());
    rig.controllerGot(ours(), p.RESET());
    rig.heard("reset");
    assert.deepEqual(free(rig), [0, 0]);
    rig.fromController(p.leConnected(LE), p.complete(0x0c03), p.leBufferSize(27, 9));
    assert.deepEqual(free(rig), [2, 0]);
    assert.equal(rig.proxy.sendGattNotify(LE, 7, VALUE), Status.UNAVAILABLE);
  });

  it("closes its channels when it is reset or closed, and goes on hiding its packets", () => {
    const reset = Rig.connected();
    reset.basic();
    reset.proxy.reset();
    reset.heard("reset");

    const rig = Rig.connected();
    rig.notifier().write(VALUE);
    rig.basic().close();
    rig.proxy.close();
    rig.proxy.close();
    rig.heard("channelClosedByOther");
    assert.equal(
      rig.proxy.acquireGattNotifyChannel({ connectionHandle: LE, attributeHandle: 1 }),
      Status.UNAVAILABLE,
    );
    rig.fromController(p.completed(LE, 1), theirs());
    rig.hostGot(theirs());
  });

  describe("when LE shares the BR/EDR buffers", () => {
    it("takes both shares from that pool, if it knows in time", () => {
      const rig = new Rig({ le: 2, brEdr: 1 });
      rig.fromController(p.leBufferSize(0, 0), p.bufferSize(27, 8), p.leConnected(LE));
      rig.hostGot(p.leBufferSize(0, 0), p.bufferSize(27, 5), p.leConnected(LE));
      assert.equal(rig.proxy.sendGattNotify(LE, 7, VALUE), Status.OK);
      rig.controllerGot(ours());
    });

    function late() {
      const rig = new Rig({ le: 2, brEdr: 0 });
      rig.fromController(p.bufferSize(27, 3), p.leBufferSize(0, 0), p.leConnected(LE), p.connected(BR));
      assert.deepEqual(rig.toHost.splice(0)[0], p.bufferSize(27, 3));
      return rig;
    }

    it("otherwise makes the host's surplus packets wait", () => {
      const rig = late();
      rig.fromHost(theirs(BR, 1), theirs(BR, 2), theirs(BR, 3));
      for (let count = 0; count < 2; count++) rig.proxy.sendGattNotify(LE, 7, VALUE);
      rig.controllerGot(theirs(BR, 1), ours(), ours());
      rig.fromController(p.completed(BR, 1));
      rig.controllerGot(theirs(BR, 2));
    });

    it("gives the buffers back when there are more links than it can count for", () => {
      const rig = late();
      rig.notifier().write(p.counting(80));
      rig.fromHost(theirs(LE, 1), theirs(LE, 2));
      rig.toController = [];
      for (let handle = 0x100; handle < 0x109; handle++) rig.fromController(p.leConnected(handle));
      rig.controllerGot(theirs(LE, 1), theirs(LE, 2));
      assert.equal(rig.proxy.sendGattNotify(LE, 7, VALUE), Status.UNAVAILABLE);
    });
  });
});
