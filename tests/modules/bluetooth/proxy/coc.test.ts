import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import * as p from "./packets.js";
import { BR, LE, Rig } from "./rig.js";

const rx = (...payload) => p.frame(LE, 0x51, payload);
const tx = (...payload) => p.ourFrame(LE, 0x61, payload);
const grant = (cid, credits) => p.frame(LE, 5, p.signal(0x16, 9, cid, credits));
const ourGrant = (identifier, credits) => p.ourFrame(LE, 5, p.signal(0x16, identifier, 0x51, credits));

describe("a credit-based L2CAP channel", () => {
  let rig, sdus;
  const open = (options) => rig.coc({ onReceive: (sdu) => sdus.push([...sdu]), ...options });

  beforeEach(() => {
    rig = Rig.connected({ le: 10 });
    sdus = [];
  });

  it("refuses bad configurations", () => {
    const good = { cid: 0x40, mtu: 100, mps: 23, credits: 1 };
    for (const flaw of [{ cid: 0 }, { mps: 22 }, { mps: 65534 }, { mtu: 65536 }, { credits: -1 }])
      for (const side of ["rxConfig", "txConfig"]) {
        const options = {
          connectionHandle: LE,
          rxConfig: good,
          txConfig: good,
          [side]: { ...good, ...flaw },
        };
        assert.equal(rig.proxy.acquireL2capCoc(options), Status.INVALID_ARGUMENT);
      }
    for (const maxRxBufferSize of [-1, NaN]) {
      const options = { connectionHandle: LE, rxConfig: good, txConfig: good, maxRxBufferSize };
      assert.equal(rig.proxy.acquireL2capCoc(options), Status.INVALID_ARGUMENT);
    }
    assert.equal(open().write(p.counting(101)), Status.INVALID_ARGUMENT);
  });

  it("cuts an SDU into frames, and spends a credit on each", () => {
    const channel = open({ tx: { credits: 2 } });
    channel.write(p.counting(50));
    channel.write(new Uint8Array(0));
    rig.controllerGot(tx(50, 0, ...p.counting(21)), tx(...p.counting(23, 21)));
    rig.fromController(grant(0x61, 5));
    rig.controllerGot(tx(...p.counting(6, 44)), tx(0, 0));
    rig.hostGot();
  });

  it("leaves alone the credits for other channels, and the host's own", () => {
    open({ tx: { credits: 0 } }).write(Uint8Array.of(1));
    rig.fromController(grant(0x51, 1));
    rig.fromHost(grant(0x61, 1));
    rig.hostGot(grant(0x51, 1));
    rig.controllerGot(grant(0x61, 1));
  });

  it("counts the credits that the host gives the peer for it", () => {
    const channel = open({ rx: { credits: 0 } });
    rig.fromHost(grant(0x51, 4));
    rig.fromController(rx(1, 0, 7), rx(1, 0, 8));
    assert.deepEqual([channel.state, sdus], ["running", [[7], [8]]]);
    rig.controllerGot(grant(0x51, 4), ourGrant(1, 2));
  });

  it("takes its credits out of a frame with several commands, and forwards the rest", () => {
    const channel = open({ connectionHandle: BR, tx: { credits: 0 } });
    channel.write(Uint8Array.of(1));
    const [mine, echo, theirs] = [
      p.signal(0x16, 1, 0x61, 1),
      p.signal(0x08, 2, 7),
      p.signal(0x16, 3, 0x70, 1),
    ];
    rig.fromController(
      p.frame(BR, 1, [...echo, ...mine, ...theirs, ...mine]),
      p.frame(BR, 1, [...mine, ...mine]),
    );
    rig.hostGot(p.frame(BR, 1, [...echo, ...theirs]));
    rig.controllerGot(p.ourFrame(BR, 0x61, [1, 0, 1]));
  });

  it("reassembles SDUs from frames in fragments", () => {
    open();
    rig.fromController(rx(0, 0), rx(3, 0, 1), ...p.fragments(LE, p.pdu(0x51, [2, 3]), 4), rx(1, 0, 4));
    assert.deepEqual(sdus, [[], [1, 2, 3], [4]]);
    rig.hostGot();
  });

  it("returns the peer's credits once 30% are used, with identifiers from 1 to 255", () => {
    open();
    for (let round = 0; round < 257; round++) {
      rig.fromController(rx(0, 0), rx(0, 0));
      rig.controllerGot();
      rig.fromController(rx(0, 0), p.completed(LE, 1));
      rig.controllerGot(ourGrant((round % 255) + 1, 3));
    }
  });

  it("grants more credits on request, which raises the total", () => {
    const channel = open({ rx: { credits: 0 } });
    assert.equal(channel.sendAdditionalRxCredits(1), Status.OK);
    assert.equal(rig.proxy.sendAdditionalRxCredits(LE, 0x51, 5), Status.OK);
    rig.fromController(rx(0, 0), rx(0, 0));
    rig.controllerGot(ourGrant(1, 1), ourGrant(2, 5), ourGrant(3, 2));
    assert.equal(channel.sendAdditionalRxCredits(65530), Status.INVALID_ARGUMENT);
    assert.equal(rig.proxy.sendAdditionalRxCredits(LE, 0x61, 1), Status.NOT_FOUND);
    channel.stop();
    assert.equal(channel.sendAdditionalRxCredits(1), Status.FAILED_PRECONDITION);
  });

  for (const [what, event, options, ...packets] of [
    ["an SDU over the MTU", "rxInvalid", {}, rx(101, 0)],
    ["a frame over the MPS", "rxInvalid", {}, rx(50, 0, ...p.counting(22))],
    ["a first frame with no length", "rxInvalid", {}, rx(1)],
    ["a first frame longer than its SDU", "rxInvalid", {}, rx(1, 0, 1, 2)],
    ["frames longer than their SDU", "rxInvalid", {}, rx(2, 0, 1), rx(2, 3)],
    ["a frame with no credit", "rxInvalid", { rx: { credits: 0 } }, rx(0, 0)],
    ["more than 65,535 credits", "rxInvalid", {}, grant(0x61, 65526)],
    ["a frame that runs over its length", "rxInvalid", {}, p.acl(LE | p.FIRST, [2, 0, 0x51, 0, 0, 0, 0])],
    ["an SDU over the buffer size", "rxOutOfMemory", { maxRxBufferSize: 40 }, rx(41, 0)],
  ])
    it(`stops at ${what}`, () => {
      const channel = open(options);
      rig.fromController(...packets, rx(0, 0));
      rig.heard(event, "rxWhileStopped");
      assert.deepEqual([channel.state, sdus], ["stopped", []]);
      rig.hostGot();
    });

  it("stops when a frame is never finished", () => {
    open();
    rig.fromController(p.acl(LE | p.FIRST, [9, 0, 0x51, 0]), p.frame(LE, 4, [1]));
    rig.heard("rxInvalid");
    rig.hostGot(p.frame(LE, 4, [1]));
  });

  it("closes at a disconnection response from either side, and at no other's", () => {
    open();
    rig.fromController(p.frame(LE, 5, p.signal(0x07, 1, 0x51, 0x61)));
    rig.heard();
    rig.fromController(p.frame(LE, 5, p.signal(0x07, 1, 0x61, 0x51)));
    rig.heard("channelClosedByOther");
    assert.equal(rig.toHost.length, 2);
    open();
    rig.fromHost(p.frame(LE, 5, p.signal(0x07, 1, 0x51, 0x61)));
    rig.heard("channelClosedByOther");
  });
});
