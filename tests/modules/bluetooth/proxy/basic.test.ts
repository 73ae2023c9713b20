import { AclTransportType } from "redroot/bluetooth/proxy";
import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import * as p from "./packets.js";
import { LE, Rig } from "./rig.js";

const PAYLOAD = p.counting(60);
const fromPeer = (size = 27) => p.fragments(LE, p.pdu(0x50, PAYLOAD), size);
const fromHost = () => p.fragments(LE, p.pdu(0x60, PAYLOAD), 27);

describe("a basic L2CAP channel", () => {
  let rig, seen;
  const consume = (payload) => void seen.push(payload.slice());
  const decline = (payload) => (consume(payload), payload);

  beforeEach(() => {
    rig = Rig.connected();
    seen = [];
  });

  it("refuses bad options, and CIDs that are in use", () => {
    const acquire = (options) =>
      rig.proxy.acquireBasicL2capChannel({
        connectionHandle: LE,
        localCid: 0x51,
        remoteCid: 0x61,
        ...options,
      });
    const first = rig.basic({ mtu: 10, transport: AclTransportType.LE });
    assert.equal(first.write(p.counting(11)), Status.INVALID_ARGUMENT);
    for (const options of [
      { localCid: 0 },
      { remoteCid: 0 },
      { localCid: 0x50 },
      { remoteCid: 0x60 },
      { localCid: 5 },
      { mtu: -1 },
      { transport: AclTransportType.BR_EDR },
    ])
      assert.equal(acquire(options), Status.INVALID_ARGUMENT, JSON.stringify(options));
    first.close();
    assert.equal(acquire({ localCid: 0x50 }).state, "running");
  });

  it("recombines a payload, however it is cut", () => {
    rig.basic({ onPayloadFromController: consume });
    for (const size of [1, 3, 4, 27, 64]) rig.fromController(...fromPeer(size));
    assert.deepEqual(seen, Array(5).fill(PAYLOAD));
    rig.hostGot();
  });

  it("forwards a payload that is handed back in its own fragments", () => {
    rig.basic({ onPayloadFromController: decline });
    rig.fromController(...fromPeer(), ...fromPeer(64));
    rig.hostGot(...fromPeer(), ...fromPeer(64));
  });

  it("forwards another payload in its place", () => {
    rig.basic({ onPayloadFromController: () => PAYLOAD });
    rig.fromController(p.frame(LE, 0x50, [1]));
    rig.hostGot(...fromPeer());
  });

  it("lets by what it has no callback for, what is too long and what is broken", () => {
    rig.basic({ onPayloadFromController: consume });
    rig.fromHost(...fromHost());
    rig.controllerGot(...fromHost());
    const packets = [
      ...p.fragments(LE, p.pdu(0x50, p.counting(2045)), 251),
      ...p.fragments(LE, p.pdu(0x50, p.counting(6000)), 251),
      fromPeer()[1],
      p.acl(LE | p.FIRST, [1, 0, 0x50, 0, 1, 2]),
      fromPeer()[0],
      p.frame(LE, 4, [1]),
    ];
    rig.fromController(...packets);
    rig.hostGot(...packets);
    assert.deepEqual(seen, []);
  });

  it("does not hoard a PDU that comes a byte at a time", () => {
    rig.basic({ onPayloadFromController: consume });
    const packets = p.fragments(LE, p.pdu(0x50, p.counting(1000)), 1);
    rig.fromController(...packets.slice(0, 500));
    rig.hostGot(...packets.slice(0, 500));
  });

  it("gives the host a credit for each packet of its that it consumes", () => {
    rig.basic({ onPayloadFromHost: consume });
    for (const packet of [...fromHost(), p.frame(LE, 0x60, [1])]) {
      rig.fromHost(packet);
      rig.hostGot(p.completed(LE, 1));
    }
    assert.deepEqual(seen, [PAYLOAD, Uint8Array.of(1)]);
    rig.controllerGot();
  });

  it("sends the host's declined fragments on the one credit that it kept", () => {
    rig = Rig.connected({ le: 0 });
    rig.basic({ onPayloadFromHost: decline });
    rig.fromHost(...fromHost());
    rig.hostGot(p.completed(LE, 1), p.completed(LE, 1));
    for (const packet of fromHost()) {
      rig.hostGot();
      rig.controllerGot(packet);
      rig.fromController(p.completed(LE, 1));
    }
    rig.hostGot(p.completed(LE, 1));
  });

  it("drops the peer's packets while stopped, and gives them to the host once closed", () => {
    const channel = rig.basic({ onPayloadFromController: consume });
    channel.stop();
    rig.fromController(...fromPeer());
    rig.heard("rxWhileStopped");
    assert.equal(channel.write(PAYLOAD), Status.FAILED_PRECONDITION);
    channel.close();
    rig.fromController(...fromPeer());
    rig.hostGot(...fromPeer());
    rig.heard();
    assert.deepEqual([seen, channel.state], [[], "closed"]);
  });

  it("can answer and close from inside its callback", () => {
    const channel = rig.basic({
      onPayloadFromController(payload) {
        channel.write(payload);
        channel.close();
      },
    });
    rig.fromController(p.frame(LE, 0x50, [1]), p.frame(LE, 0x50, [2]));
    rig.controllerGot(p.ourFrame(LE, 0x60, [1]));
    rig.hostGot(p.frame(LE, 0x50, [2]));
  });

  describe("with controller-to-host flow control", () => {
    it("returns the controller's credit for each packet that it consumes", () => {
      rig.enableHostFlowControl(1);
      rig.basic({ onPayloadFromController: consume });
      for (const packet of fromPeer()) {
        rig.fromController(packet);
        rig.controllerGot(p.hostCompleted(LE, 1));
      }
    });

    it("does not overrun the host with declined fragments, nor count them twice", () => {
      rig.enableHostFlowControl(1);
      rig.basic({ onPayloadFromController: decline });
      rig.fromController(...fromPeer());
      for (const packet of fromPeer()) {
        rig.hostGot(packet);
        rig.fromHost(p.hostCompleted(LE, 1));
      }
      rig.controllerGot(...Array(3).fill(p.hostCompleted(LE, 1)));
    });

    it("sends nothing if the controller refused it", () => {
      rig.fromHost(p.command(0x0c31, [1]));
      rig.fromController(p.complete(0x0c31, [], 0x01));
      rig.basic({ onPayloadFromController: consume });
      rig.fromController(...fromPeer());
      rig.controllerGot(p.command(0x0c31, [1]));
    });
  });
});
