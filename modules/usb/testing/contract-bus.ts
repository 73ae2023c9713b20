// The Controller contract: its life cycle, the events of the bus, and endpoint 0.
import { Status } from "../../status/index.js";
import { assert } from "../../testing/assert.js";
import { fromHex } from "../../testing/show.js";
import { CONTROL_IN, CONTROL_OUT } from "../endpoint-address.js";
import { type ContractCases, GET_STATUS, IN, OUT, refuses, succeeds } from "./contract-rig.js";

const SET_ADDRESS_9 = "0005090000000000";

export const BUS_CASES: ContractCases = Object.freeze<ContractCases>({
  async "connects only while it runs, and can run again"(rig) {
    const { controller, bus } = rig;
    await refuses((done) => controller.run(done));
    await rig.initialize();
    for (let round = 0; round < 2; round++) {
      assert.equal(bus.isConnected(), false);
      await succeeds((done) => controller.run(done));
      await refuses((done) => controller.run(done));
      assert.equal(bus.isConnected(), true);
      bus.reset();
      await rig.expect("Attach", "BusReset");
      await rig.open(IN);
      await succeeds((done) => controller.stop(done));
    }
  },

  async "drops waiting reports when it stops"(rig) {
    await rig.start();
    rig.bus.setup(0, fromHex(GET_STATUS));
    await succeeds((done) => rig.controller.stop(done));
    await rig.expect();
  },

  async "disconnects when closed, even from inside a report"(rig) {
    await rig.start();
    rig.onReport = () => rig.controller.close(() => {});
    rig.bus.setup(0, fromHex(GET_STATUS));
    rig.bus.suspend();
    await rig.expect(`setup ${GET_STATUS}`);
    assert.equal(rig.bus.isConnected(), false);
  },

  async "carries a control read, one packet at a time"(rig) {
    const size = rig.controller.limits.controlPacketSize;
    await rig.start();
    await rig.setup();
    assert.equal(rig.in(0), "nak");
    await refuses((done) => done(rig.controller.send(CONTROL_IN, new Uint8Array(size + 1))));
    rig.send(CONTROL_IN, "11".repeat(size));
    rig.receive(CONTROL_OUT, 0);
    assert.equal(rig.in(0), `DATA1 <${"11".repeat(size)}>`);
    await rig.expect("sent 80");
    rig.send(CONTROL_IN, "");
    assert.equal(rig.in(0), "DATA0 <>");
    assert.equal(rig.out(0, 1, ""), "ack");
    await rig.expect("sent 80", "received 0 <>");
  },

  async "carries a control write"(rig) {
    await rig.start();
    await rig.setup("4001000000000300");
    assert.equal(rig.out(0, 1, "010203"), "nak");
    rig.receive(CONTROL_OUT, rig.controller.limits.controlPacketSize);
    assert.equal(rig.out(0, 1, "010203"), "ack");
    await rig.expect("received 0 <010203>");
    rig.send(CONTROL_IN, "");
    assert.equal(rig.in(0), "DATA1 <>");
    await rig.expect("sent 80");
  },

  async "lets a SETUP drop the transfers and the stall of endpoint 0"(rig) {
    await rig.start();
    await rig.setup();
    rig.send(CONTROL_IN, "aa");
    rig.receive(CONTROL_OUT, 0);
    await rig.setup();
    assert.equal(rig.in(0), "nak");
    await succeeds((done) => rig.controller.stallEndpoint(CONTROL_IN, done));
    await succeeds((done) => rig.controller.stallEndpoint(CONTROL_OUT, done));
    assert.deepEqual([rig.in(0), rig.out(0, 1, "")], ["stall", "stall"]);
    await rig.setup();
    rig.send(CONTROL_IN, "bb");
    rig.receive(CONTROL_OUT, 0);
    assert.deepEqual([rig.in(0), rig.out(0, 1, "")], ["DATA1 <bb>", "ack"]);
    await rig.expect("sent 80", "received 0 <>");
  },

  async "ignores a reply or a stall that a newer SETUP has overtaken"(rig) {
    const { controller, bus } = rig;
    await rig.start();
    await rig.setup();
    for (const answer of [
      () => rig.send(CONTROL_IN, "aa"),
      () => controller.stallEndpoint(CONTROL_IN, () => {}),
      () => controller.setAddress(9),
    ]) {
      bus.setup(0, fromHex(GET_STATUS));
      answer();
      assert.equal(rig.in(0), "nak");
      await rig.expect(`setup ${GET_STATUS}`);
    }
    rig.send(CONTROL_IN, "bb");
    assert.equal(rig.in(0), "DATA1 <bb>");
    await rig.expect("sent 80");
    await rig.setup();
  },

  async "sends the status of SET_ADDRESS, then answers only at the new address until a reset"(rig) {
    await rig.start();
    await rig.setup(SET_ADDRESS_9);
    await refuses((done) => done(rig.controller.setAddress(128)));
    assert.equal(rig.controller.setAddress(9), Status.OK);
    assert.equal(rig.in(0), "DATA1 <>");
    await rig.expect("sent 80");
    assert.equal(rig.bus.setup(0, fromHex(GET_STATUS)), "silence");
    rig.address = 9;
    await rig.setup();
    rig.bus.reset();
    await rig.expect("BusReset");
    rig.address = 0;
    await rig.setup();
  },

  async "closes endpoints at a reset, and completes none of their transfers"(rig) {
    await rig.start(IN, OUT);
    rig.send(IN, "aa");
    rig.bus.reset();
    rig.receive(OUT, 64);
    assert.notEqual(rig.out(1, 0, "bb"), "ack");
    await rig.expect("BusReset");
    await refuses((done) => done(rig.controller.send(IN, fromHex("aa"))));
    await rig.open(IN);
    assert.equal(rig.in(1), "nak");
  },

  async "reports in the order of the bus"(rig) {
    await rig.start(IN, OUT);
    rig.send(IN, "aa");
    rig.receive(OUT, 64);
    rig.out(1, 0, "bb");
    rig.bus.setup(0, fromHex(GET_STATUS));
    rig.in(1);
    rig.bus.reset();
    await rig.expect("received 1 <bb>", `setup ${GET_STATUS}`, "sent 81", "BusReset");
  },

  async "keeps transfers through a suspension"(rig) {
    await rig.start(IN);
    rig.send(IN, "aa");
    rig.bus.suspend();
    await rig.expect("Suspend");
    rig.bus.resume();
    assert.equal(rig.in(1), "DATA0 <aa>");
    await rig.expect("Resume", "sent 81");
  },

  async "wakes the host only when suspended"(rig) {
    await rig.start();
    assert.equal(rig.controller.remoteWakeup(), Status.FAILED_PRECONDITION);
    rig.bus.suspend();
    await rig.expect("Suspend");
    assert.equal(rig.bus.isWaking(), false);
    assert.equal(rig.controller.remoteWakeup(), Status.OK);
    assert.equal(rig.bus.isWaking(), true);
    rig.bus.resume();
    await rig.expect("Resume");
  },

  async "reports an unplugging as well as it can, and works again afterwards"(rig) {
    const { detectsDetach } = rig.controller.limits;
    await rig.start(IN);
    rig.bus.unplug();
    await rig.expect(detectsDetach ? "Detach" : "Suspend");
    rig.bus.reset();
    await rig.expect(...(detectsDetach ? ["Attach", "BusReset"] : ["BusReset"]));
    await rig.setup();
    await rig.open(IN);
  },
});
