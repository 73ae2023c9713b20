import { assert } from "redroot/testing";
import * as p from "./packets.js";
import { BR, LE, Rig } from "./rig.js";

const classic = (...commands) => p.frame(BR, 1, commands.flat());
const INFO = {
  psm: 3,
  connectionHandle: BR,
  transport: "brEdr",
  isIncoming: true,
  localCid: 0x40,
  remoteCid: 0x70,
};

describe("L2CAP status delegates", () => {
  let rig, calls;

  function register(wanted, overrides) {
    const delegate = {
      shouldTrackPsm: (psm) => psm === wanted,
      handleConnectionComplete: (info) => calls.push(["open", info]),
      handleConfigurationChanged: (info, direction, mtu) => calls.push([direction, info.localCid, mtu]),
      handleDisconnectionComplete: (info) => calls.push(["close", info]),
      ...overrides,
    };
    rig.proxy.registerL2capStatusDelegate(delegate);
    return delegate;
  }

  function accept(psm = 3, localCid = 0x40, remoteCid = 0x70) {
    rig.fromController(classic(p.signal(2, 1, psm, remoteCid)));
    rig.fromHost(classic(p.signal(3, 1, localCid, remoteCid, 0, 0)));
  }

  const told = (...expected) => assert.deepEqual(calls.splice(0), expected);

  beforeEach(() => {
    rig = Rig.connected();
    calls = [];
  });

  it("hear of an incoming channel after any pending responses, while all is forwarded", () => {
    register(3);
    const request = p.fragments(BR, p.pdu(1, p.signal(2, 1, 3, 0x70)), 5);
    const responses = [1, 0].map((result) => classic(p.signal(3, 1, 0x40, 0x70, result, 0)));
    rig.fromController(...request);
    rig.fromHost(responses[0]);
    told();
    rig.fromHost(responses[1]);
    told(["open", INFO]);
    rig.hostGot(...request);
    rig.controllerGot(...responses);
  });

  it("hear of an outgoing channel, and not of a refused or unrequested one", () => {
    register(3);
    rig.fromHost(classic(p.signal(2, 1, 3, 0x41), p.signal(2, 2, 3, 0x40)));
    rig.fromController(
      classic(
        p.signal(3, 1, 0, 0x41, 4, 0),
        p.signal(3, 1, 0x71, 0x41, 0, 0),
        p.signal(3, 2, 0x70, 0x40, 0, 0),
      ),
    );
    told(["open", { ...INFO, isIncoming: false }]);
  });

  it("hear each direction's MTU once it is accepted", () => {
    register(3);
    accept();
    calls = [];
    rig.fromController(classic(p.signal(4, 2, 0x40, 0, 0x0202, 0xffff, 0x0201, 672)));
    rig.fromHost(classic(p.signal(4, 2, 0x70, 0, 0x0201, 1013), p.signal(5, 2, 0x70, 0, 0)));
    rig.fromController(classic(p.signal(5, 2, 0x40, 0, 0)), classic(p.signal(4, 3, 0x40, 0, 0x0201, 1)));
    rig.fromHost(classic(p.signal(5, 3, 0x70, 0, 1)));
    told(["tx", 0x40, 672], ["rx", 0x40, 1013]);
  });

  it("each hear of the end of their own channels only", () => {
    register(1, { handleDisconnectionComplete: ({ psm }) => calls.push(psm) });
    register(3);
    register(3);
    accept();
    accept(1, 0x41, 0x71);
    calls = [];
    rig.fromController(classic(p.signal(7, 5, 0x70, 0x40)));
    told(["close", INFO], ["close", INFO]);
    rig.fromController(p.disconnected(BR));
    told(1);
  });

  it("stay through a reset, until they are unregistered", () => {
    const delegate = register(3);
    accept();
    rig.fromHost(p.RESET());
    rig.fromController(p.connected(BR));
    accept();
    rig.proxy.unregisterL2capStatusDelegate(delegate);
    rig.fromController(p.disconnected(BR));
    told(["open", INFO], ["close", INFO], ["open", INFO]);
  });

  it("can take over an LE credit-based channel, whose first frame follows the host's response", () => {
    register(0x80, {
      handleConnectionComplete(info) {
        calls.push(info.rxConfig, info.txConfig);
        rig.proxy.acquireL2capCoc(info).write(Uint8Array.of(1));
      },
    });
    const response = p.frame(LE, 5, p.signal(0x15, 1, 0x40, 200, 50, 6, 0));
    rig.fromController(p.frame(LE, 5, p.signal(0x14, 1, 0x80, 0x70, 100, 23, 5)));
    rig.fromHost(response);
    told({ cid: 0x40, mtu: 200, mps: 50, credits: 6 }, { cid: 0x70, mtu: 100, mps: 23, credits: 5 });
    rig.controllerGot(response, p.ourFrame(LE, 0x70, [1, 0, 1]));
  });
});
