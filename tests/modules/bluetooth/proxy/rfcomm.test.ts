import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import * as p from "./packets.js";
import { BR, LE, Rig } from "./rig.js";

/** Channel 1 on the responder: as the initiator addresses it, and as the responder does. */
const [THEIRS, OURS] = [0x0b, 0x09];
const rx = (payload) => p.frame(BR, 0x52, payload);
const tx = (payload) => p.ourFrame(BR, 0x62, payload);
const control = (address, type) => [address, type, 1, p.fcs([address, type, 1])];

describe("an RFCOMM channel", () => {
  let rig, seen;
  const open = (options) =>
    rig.rfcomm({ onPayloadFromController: (payload) => seen.push([...payload]), ...options });

  beforeEach(() => {
    rig = Rig.connected({ brEdr: 10, length: 1021 });
    seen = [];
  });

  it("is tested with the right check sequence", () => {
    // The SABM that opens every session, and its UA.
    assert.deepEqual([p.fcs([0x03, 0x3f, 0x01]), p.fcs([0x03, 0x73, 0x01])], [0x1c, 0xd7]);
  });

  it("refuses bad options", () => {
    const config = (cid, flaw) => ({ cid, maxInformationLength: 127, credits: 7, ...flaw });
    const good = { connectionHandle: BR, rxConfig: config(0x52), txConfig: config(0x62), channelNumber: 2 };
    assert.equal(open().write(p.counting(201)), Status.INVALID_ARGUMENT);
    for (const flaw of [
      { channelNumber: 0 },
      { channelNumber: 31 },
      { channelNumber: 1 },
      { connectionHandle: LE },
      { txConfig: config(0x63) },
      { rxConfig: config(0x52, { credits: 256 }) },
      { txConfig: config(0x62, { maxInformationLength: 0 }) },
    ])
      assert.equal(
        rig.proxy.acquireRfcommChannel({ ...good, ...flaw }),
        Status.INVALID_ARGUMENT,
        JSON.stringify(flaw),
      );
  });

  it("frames short and long payloads, and waits for credits", () => {
    const channel = open({ tx: { credits: 2 } });
    for (const length of [127, 128, 200]) channel.write(p.counting(length));
    rig.controllerGot(tx(p.uih(OURS, p.counting(127))), tx(p.uih(OURS, p.counting(128))));
    rig.fromController(rx(p.uih(THEIRS, [], 1)));
    rig.controllerGot(tx(p.uih(OURS, p.counting(200))));
    assert.deepEqual(seen, []);
    rig.hostGot();
  });

  it("sets the direction and command bits for each role", () => {
    const roles = [
      [false, true, 0x09],
      [false, false, 0x0d],
      [true, false, 0x0b],
      [true, true, 0x0f],
    ];
    for (const [isInitiator, isServer, address] of roles) {
      const channel = open({ isInitiator, isServer });
      channel.write(Uint8Array.of(1));
      channel.close();
      rig.controllerGot(tx(p.uih(address, [1])));
    }
  });

  it("returns credits beside its data, or in a free frame once half are used", () => {
    const channel = open({ tx: { credits: 2 } });
    rig.fromController(rx(p.uih(THEIRS, p.counting(200))));
    channel.write(p.counting(200));
    channel.write(Uint8Array.of(1));
    rig.controllerGot(tx(p.uih(OURS, p.counting(200))), tx(p.uih(OURS, [1], 1)));
    rig.fromController(rx(p.uih(THEIRS, [2])), rx(p.uih(THEIRS, [3], 0)));
    assert.equal(channel.sendAdditionalRxCredits(251), Status.OK);
    assert.equal(channel.sendAdditionalRxCredits(1), Status.INVALID_ARGUMENT);
    rig.controllerGot(tx(p.uih(OURS, [], 2)), tx(p.uih(OURS, [], 251)));
    assert.deepEqual(seen, [[...p.counting(200)], [2], [3]]);
  });

  it("shares its L2CAP channel with others, and with the host", () => {
    const second = [];
    const first = open();
    open({ channelNumber: 2, onPayloadFromController: (payload) => second.push(...payload) });
    const badCheck = p.uih(THEIRS, [4]);
    badCheck[4] ^= 1;
    const forHost = [
      p.uih(0x1b, [3]),
      p.uih(0x03, [0xe3]),
      badCheck,
      control(THEIRS, 0x3f),
      [...p.uih(THEIRS, [5]), 0],
      [THEIRS],
      [],
    ].map(rx);
    rig.fromController(rx(p.uih(THEIRS, [1])), ...forHost, rx(p.uih(0x13, [2])));
    rig.hostGot(...forHost);
    first.close();
    rig.fromController(rx(p.uih(THEIRS, [6])), rx(p.uih(0x13, [7])));
    rig.hostGot(rx(p.uih(THEIRS, [6])));
    assert.deepEqual([seen, second], [[[1]], [2, 7]]);
  });

  it("stops at a frame over the agreed size", () => {
    open();
    rig.fromController(rx(p.uih(THEIRS, p.counting(201))), rx(p.uih(THEIRS, [1])));
    rig.heard("rxInvalid", "rxWhileStopped");
  });

  it("closes at DISC or DM from either side, and with its session", () => {
    const channels = [1, 2, 3, 4].map((channelNumber) => open({ channelNumber }));
    const states = () => channels.map(({ state }) => state[0]).join("");
    rig.fromController(rx(control(THEIRS, 0x53)));
    rig.hostGot(rx(control(THEIRS, 0x53)));
    assert.equal(states(), "crrr");
    rig.fromHost(p.frame(BR, 0x62, control(0x13, 0x1f)));
    rig.controllerGot(p.frame(BR, 0x62, control(0x13, 0x1f)));
    assert.equal(states(), "ccrr");
    rig.fromController(rx(control(0x03, 0x53)));
    rig.heard(...Array(4).fill("channelClosedByOther"));
  });
});
