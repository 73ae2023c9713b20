import { Status } from "redroot/status";
import { assert, toHex } from "redroot/testing";
import {
  type FunctionBuilder,
  type InEndpoint,
  type OutEndpoint,
  TransferType,
  UsbDevice,
} from "redroot/usb";
import { VendorBulk } from "redroot/usb/classes/vendor";
import { connect, counting, plug } from "./rig.js";

/** A class as a user writes one: setting 0 has no endpoint, 1 has an IN, and 2 has that IN and an OUT. */
class Probe {
  readonly calls: string[] = [];
  in!: InEndpoint;
  out!: OutEndpoint;

  describe(builder: FunctionBuilder) {
    const note = (call: string) => void this.calls.push(call);
    const bulk = { type: TransferType.Bulk, maxTransferSize: 200 };
    this.in = builder.addInEndpoint({ ...bulk, onReady: () => note("ready"), onSent: () => note("sent") });
    this.out = builder.addOutEndpoint({ ...bulk, onReceive: (data) => note(`received ${data.length}`) });
    builder.addInterface({
      classCode: 0xff,
      alternates: [{ endpoints: [this.in] }, { endpoints: [this.in, this.out] }],
      onSetting: (setting) => note(`setting ${setting}`),
      onRequest: ({ recipient }) => Uint8Array.of(recipient),
    });
  }
}

function probed() {
  const probe = new Probe();
  const rig = connect([probe]);
  rig.host.request(0x01, 11, 2, 0);
  probe.calls.length = 0;
  return { ...rig, probe };
}

describe("UsbDevice", () => {
  it("goes through the states of chapter 9", () => {
    const states: string[] = [];
    const { host, control, device } = plug([new Probe()], { onState: (state) => states.push(state) });
    assert.equal(device.state, "detached");
    host.enumerate();
    host.bus.suspend();
    host.bus.resume();
    host.bus.deliver();
    assert.equal(toHex(control("80 08 0000 0000 0100").data), "01");
    control("00 09 0000 0000 0000");
    assert.equal(toHex(control("80 08 0000 0000 0100").data), "00");
    control("00 05 0000 0000 0000");
    host.unplug();
    assert.equal(
      states.join(" "),
      "powered default addressed configured suspended configured addressed default detached",
    );
  });

  it("stalls what its state does not allow", () => {
    const { host, stalls, control } = plug([new Probe()]);
    host.reset();
    stalls("00 09 0100 0000 0000");
    control("00 05 0300 0000 0000");
    for (const setup of [
      "81 00 0000 0000 0200",
      "81 0a 0000 0000 0100",
      "01 0b 0000 0000 0000",
      "c1 01 0000 0000 0100",
    ])
      stalls(setup);
    stalls("82 00 0000 8100 0200");
    assert.equal(toHex(control("82 00 0000 8000 0200").data), "0000");
    control("00 09 0100 0000 0000");
    stalls("00 05 0400 0000 0000");
  });

  it("stalls malformed and unknown requests", () => {
    const { stalls } = probed();
    for (const setup of [
      "00 00 0000 0000 0000", // GET_STATUS, outward
      "80 00 0000 0000 0100", // and too short
      "80 00 0100 0000 0200", // and with a value
      "80 00 0000 0100 0200", // and with an index
      "81 00 0000 0100 0200", // of an interface that is not there
      "82 00 0000 8200 0200", // of an endpoint that is not there
      "82 00 0000 8101 0200", // with reserved bits
      "83 00 0000 0000 0200", // of "other"
      "80 09 0100 0000 0000", // SET_CONFIGURATION, inward
      "00 09 0200 0000 0000", // of one that is not there
      "00 06 0001 0000 0000", // GET_DESCRIPTOR, outward
      "80 06 0102 0000 0900", // of a second configuration
      "80 06 0004 0000 0900", // of an interface
      "00 03 0200 0001 0000", // TEST_MODE, which is for high speed
      "00 03 0100 0000 0000", // remote wake-up, which it lacks
      "01 03 0000 0000 0000", // an interface has no features
      "02 03 0100 8100 0000", // nor an endpoint this one
      "02 03 0000 0000 0000", // a halt of endpoint 0
      "01 0b 0300 0000 0000", // a setting that is not there
      "82 0c 0000 8100 0200", // SYNCH_FRAME
      "80 02 0000 0000 0200", // a reserved code
      "e0 00 0000 0000 0200", // a reserved type
      "c0 01 0000 0000 0100", // a device request that no function takes
    ])
      stalls(setup);
    stalls("00 07 0001 0000 0200", "0201");
  });

  it("refuses an address above 127", () => {
    const { host, stalls } = plug([new Probe()]);
    host.reset();
    stalls("00 05 8000 0000 0000");
  });

  it("routes a request to the interface that it names, or that owns its endpoint", () => {
    const { host, stalls } = probed();
    assert.deepEqual([host.request(0xa1, 1, 0, 0x0500, 1)[0], host.request(0xa2, 1, 0, 0x81, 1)[0]], [1, 2]);
    stalls("a1 01 0000 0100 0100");
    stalls("a2 01 0000 8200 0100");
  });

  it("opens the endpoints of the selected setting only", () => {
    const probe = new Probe();
    const { host, info } = connect([probe]);
    assert.deepEqual(
      info.interfaces.map((each) => [each.alternate, each.endpoints.length]),
      [
        [0, 0],
        [1, 1],
        [2, 2],
      ],
    );
    assert.equal(probe.in.send(counting(1)), Status.UNAVAILABLE);
    host.request(0x01, 11, 1, 0);
    assert.deepEqual(
      [host.request(0x81, 10, 0, 0, 1)[0], probe.in.isReady, probe.out.isReady],
      [1, true, false],
    );
    probe.in.send(counting(100));
    host.read(0x81, 64);
    host.request(0x01, 11, 2, 0);
    assert.equal(host.read(0x81, 64).outcome, "nak");
    probe.in.send(counting(3));
    assert.deepEqual(host.read(0x81, 64).data, counting(3));
    host.reset();
    assert.equal(probe.calls.join(), "setting 0,setting 1,ready,setting 2,ready,sent,setting undefined");
  });

  it("returns to setting 0 when configured again", () => {
    const { host } = probed();
    host.request(0x00, 9, 1);
    assert.deepEqual([host.request(0x81, 10, 0, 0, 1)[0], host.read(0x81, 64).outcome], [0, "silence"]);
  });

  it("halts an endpoint until the host clears it or selects the setting again", () => {
    const { host, probe } = probed();
    const isHalted = () => host.request(0x82, 0, 0, 0x81, 2)[0];
    for (const clear of [() => host.clearHalt(0x81), () => host.request(0x01, 11, 2, 0)]) {
      probe.in.send(counting(1));
      host.setHalt(0x81);
      assert.deepEqual([isHalted(), host.read(0x81, 64).outcome, probe.in.isReady], [1, "stall", false]);
      clear();
      assert.deepEqual([isHalted(), host.read(0x81, 64).outcome, probe.in.isReady], [0, "nak", true]);
    }
  });

  it("goes on at DATA0 when the host clears a busy endpoint that is not halted", () => {
    const { host, probe } = probed();
    probe.in.send(counting(100));
    probe.out.receive(128);
    host.read(0x81, 64);
    host.write(0x01, counting(64));
    host.clearHalt(0x81);
    host.clearHalt(0x01);
    assert.deepEqual(host.bus.in(host.address, 1), { toggle: 0, data: counting(36, 64) });
    host.write(0x01, counting(5));
    assert.deepEqual(probe.calls, ["sent", "received 69"]);
  });

  it("terminates a transfer on request, and refuses one that it cannot start", () => {
    const { host, probe } = probed();
    assert.equal(probe.in.send(counting(257)), Status.INVALID_ARGUMENT);
    assert.deepEqual(
      [probe.out.receive(0), probe.out.receive(257)],
      [Status.INVALID_ARGUMENT, Status.INVALID_ARGUMENT],
    );
    assert.deepEqual([probe.out.receive(), probe.out.receive()], [Status.OK, Status.UNAVAILABLE]);
    probe.in.send(counting(128), 0, 128, true);
    assert.equal(probe.in.send(counting(1)), Status.UNAVAILABLE);
    assert.deepEqual([host.read(0x81, 256).packets, probe.calls], [[64, 64, 0], ["sent"]]);
  });

  it("wakes the host only with its leave, which a reset ends", () => {
    const { host, device, info } = connect([new Probe()], { canWakeHost: true, isSelfPowered: true });
    const status = () => host.request(0x80, 0, 0, 0, 2)[0];
    const tryWaking = () => {
      host.bus.suspend();
      host.bus.deliver();
      const result = [device.wakeHost(), host.bus.isWaking()];
      host.bus.resume();
      return result;
    };
    assert.deepEqual(
      [info.configuration[7], status(), device.wakeHost()],
      [0xe0, 1, Status.FAILED_PRECONDITION],
    );
    assert.deepEqual(tryWaking(), [Status.PERMISSION_DENIED, false]);
    host.request(0x00, 3, 1);
    assert.deepEqual([status(), ...tryWaking()], [3, Status.OK, true]);
    host.request(0x00, 1, 1);
    assert.equal(status(), 1);
    host.request(0x00, 3, 1);
    host.enumerate();
    assert.deepEqual(tryWaking(), [Status.PERMISSION_DENIED, false]);
  });

  it("can be closed from a callback, and its controller used again", () => {
    const vendor = new VendorBulk({ onRequest: () => (device.close(), true) });
    const { device, controller, control, host } = connect([vendor]);
    assert.equal(control("40 01 0000 0000 0000").outcome, "silence");
    device.close();
    assert.deepEqual(
      [device.state, host.bus.isConnected(), vendor.write(counting(3))],
      ["detached", false, 3],
    );
    new UsbDevice({ controller, vendorId: 1, productId: 2, product: "Next", functions: [new Probe()] });
    assert.equal(host.enumerate().product, "Next");
  });

  it("closes, and says why, when the controller fails", () => {
    const errors: number[] = [];
    const { controller, device } = connect([new Probe()], { onError: (status) => errors.push(status) });
    controller.fail(Status.INTERNAL);
    assert.deepEqual([errors, device.state], [[Status.INTERNAL], "detached"]);
  });
});
