// The Controller contract: bulk and interrupt endpoints.
import { Status } from "../../status/index.js";
import { assert } from "../../testing/assert.js";
import { fromHex } from "../../testing/show.js";
import { TransferType } from "../controller.js";
import { Direction } from "../endpoint-address.js";
import { BULK, type ContractCases, IN, OUT, refuses, succeeds } from "./contract-rig.js";

const FULL_A = "aa".repeat(BULK.maxPacketSize);
const FULL_B = "bb".repeat(BULK.maxPacketSize);

export const ENDPOINT_CASES: ContractCases = Object.freeze<ContractCases>({
  async "sends a copy of a range in packets, and reports after the last"(rig) {
    await rig.start(IN);
    const bytes = fromHex(`00${FULL_A}${FULL_B}cc00`);
    assert.equal(rig.controller.send(IN, bytes, 1, bytes.length - 1), Status.OK);
    bytes.fill(0);
    assert.deepEqual([rig.in(1), rig.in(1)], [`DATA0 <${FULL_A}>`, `DATA1 <${FULL_B}>`]);
    await rig.expect();
    assert.deepEqual([rig.in(1), rig.in(1)], ["DATA0 <cc>", "nak"]);
    await rig.expect("sent 81");
  },

  async "sends an empty packet only when asked to"(rig) {
    await rig.start(IN);
    rig.send(IN, FULL_A);
    assert.deepEqual([rig.in(1), rig.in(1)], [`DATA0 <${FULL_A}>`, "nak"]);
    await rig.expect("sent 81");
    rig.send(IN, "");
    assert.equal(rig.in(1), "DATA1 <>");
    await rig.expect("sent 81");
  },

  async "receives only when asked to, until the count or a short packet"(rig) {
    await rig.start(OUT);
    assert.equal(rig.out(1, 0, FULL_A), "nak");
    rig.receive(OUT, 128);
    assert.equal(rig.out(1, 0, FULL_A), "ack");
    await rig.expect();
    assert.deepEqual([rig.out(1, 1, FULL_B), rig.out(1, 0, "cc")], ["ack", "nak"]);
    await rig.expect(`received 1 <${FULL_A}${FULL_B}>`);
    rig.receive(OUT, 256);
    assert.deepEqual([rig.out(1, 0, FULL_A), rig.out(1, 1, "")], ["ack", "ack"]);
    await rig.expect(`received 1 <${FULL_A}>`);
  },

  async "takes the next transfer from inside a report"(rig) {
    await rig.start(IN, OUT);
    rig.onReport = (report) => (report === "sent 81" ? rig.send(IN, "02") : rig.receive(OUT, 64));
    rig.send(IN, "01");
    rig.receive(OUT, 64);
    assert.deepEqual([rig.in(1), rig.out(1, 0, "03")], ["DATA0 <01>", "ack"]);
    await rig.expect("sent 81", "received 1 <03>");
    assert.deepEqual([rig.in(1), rig.out(1, 1, "04")], ["DATA1 <02>", "ack"]);
    await rig.expect("sent 81", "received 1 <04>");
  },

  async "carries the longest transfer on every endpoint that its limits promise"(rig) {
    const { inEndpoints, outEndpoints, maxTransferPackets } = rig.controller.limits;
    const config = { type: TransferType.Interrupt, maxPacketSize: 8, interval: 1 };
    const maxTransferSize = 8 * maxTransferPackets;
    await rig.start();
    for (let number = 1; number <= inEndpoints; number++) {
      const packet = `0${number.toString(16)}`.repeat(8);
      await rig.open(Direction.In | number, { ...config, maxTransferSize });
      rig.send(Direction.In | number, packet.repeat(maxTransferPackets));
      for (let at = 0; at < maxTransferPackets; at++)
        assert.equal(rig.in(number), `DATA${at % 2} <${packet}>`);
      await rig.expect(`sent 8${number.toString(16)}`);
    }
    for (let number = 1; number <= outEndpoints; number++) {
      await rig.open(number, { ...config, maxTransferSize });
      rig.receive(number, maxTransferSize);
      for (let at = 0; at < maxTransferPackets; at++) rig.out(number, at % 2, "5a".repeat(8));
      await rig.expect(`received ${number} <${"5a".repeat(maxTransferSize)}>`);
    }
  },

  async "drops the transfer at a stall, and starts again at DATA0"(rig) {
    await rig.start(IN, OUT);
    rig.send(IN, FULL_A + FULL_B);
    rig.receive(OUT, 128);
    rig.in(1);
    rig.out(1, 0, FULL_A);
    for (const endpoint of [IN, OUT]) await succeeds((done) => rig.controller.stallEndpoint(endpoint, done));
    assert.deepEqual([rig.in(1), rig.out(1, 1, "cc")], ["stall", "stall"]);
    await refuses((done) => done(rig.controller.send(IN, fromHex("cc"))));
    for (const endpoint of [IN, OUT])
      await succeeds((done) => rig.controller.unstallEndpoint(endpoint, done));
    assert.deepEqual([rig.in(1), rig.out(1, 0, "cc")], ["nak", "nak"]);
    rig.send(IN, "dd");
    rig.receive(OUT, 64);
    assert.deepEqual([rig.in(1), rig.out(1, 0, "ee")], ["DATA0 <dd>", "ack"]);
    await rig.expect("sent 81", "received 1 <ee>");
  },

  async "keeps the transfer, but returns to DATA0, when unstalled without a stall"(rig) {
    await rig.start(IN);
    rig.send(IN, `${FULL_A}bb`);
    rig.in(1);
    await succeeds((done) => rig.controller.unstallEndpoint(IN, done));
    assert.equal(rig.in(1), "DATA0 <bb>");
    await rig.expect("sent 81");
  },

  async "cancels a transfer, and takes another"(rig) {
    await rig.start(IN, OUT);
    rig.send(IN, "aa");
    rig.receive(OUT, 64);
    assert.deepEqual([rig.controller.cancel(IN), rig.controller.cancel(OUT)], [Status.OK, Status.OK]);
    assert.deepEqual([rig.in(1), rig.out(1, 0, "bb")], ["nak", "nak"]);
    rig.send(IN, "cc");
    assert.equal(rig.in(1), "DATA0 <cc>");
    await rig.expect("sent 81");
  },

  async "never reports a dropped transfer, though it had finished"(rig) {
    const { controller } = rig;
    await rig.start(IN);
    const ignore = (): void => {};
    for (const drop of [
      () => controller.cancel(IN),
      () => (controller.stallEndpoint(IN, ignore), controller.unstallEndpoint(IN, ignore)),
      () => (controller.deinitEndpoint(IN, ignore), controller.initEndpoint(IN, BULK, ignore)),
      () => (controller.deinitAllEndpoints(ignore), controller.initEndpoint(IN, BULK, ignore)),
    ]) {
      rig.send(IN, "aa");
      rig.in(1);
      drop();
      rig.send(IN, "bb");
      await rig.expect();
      assert.match(rig.in(1), /<bb>/);
      await rig.expect("sent 81");
    }
  },

  async "closes one endpoint and opens it afresh, any number of times"(rig) {
    await rig.start(IN, OUT);
    rig.receive(OUT, 64);
    for (let round = 0; round < 40; round++) {
      rig.send(IN, `${FULL_A}bb`);
      assert.equal(rig.in(1), `DATA0 <${FULL_A}>`);
      await succeeds((done) => rig.controller.deinitEndpoint(IN, done));
      assert.match(rig.in(1), /^(silence|nak|stall)$/);
      await rig.open(IN);
    }
    rig.out(1, 0, "cc");
    await rig.expect("received 1 <cc>");
  },

  async "closes all endpoints but 0, after which their sizes may change"(rig) {
    await rig.start(IN, OUT);
    await rig.setup();
    await succeeds((done) => rig.controller.deinitAllEndpoints(done));
    await refuses((done) => done(rig.controller.receive(OUT, 64)));
    await rig.open(IN, { ...BULK, maxPacketSize: 8 });
    rig.send(IN, "11".repeat(9));
    rig.send(Direction.In, "");
    assert.deepEqual([rig.in(1), rig.in(0)], [`DATA0 <${"11".repeat(8)}>`, "DATA1 <>"]);
  },

  async "refuses an endpoint beyond its limits"(rig) {
    const { controller } = rig;
    const { inEndpoints, outEndpoints, maxPacketSize, maxTransferPackets } = controller.limits;
    await rig.start(OUT);
    for (const endpoint of [0x00, 0x80, 0x12, OUT, Direction.In + inEndpoints + 1, outEndpoints + 1])
      await refuses((done) => controller.initEndpoint(endpoint, BULK, done));
    for (const sizes of [
      { maxPacketSize: 0 },
      { maxPacketSize: maxPacketSize * 2, maxTransferSize: maxPacketSize * 2 },
      { maxTransferSize: 65 },
      { maxTransferSize: 64 * (maxTransferPackets + 1) },
    ])
      await refuses((done) => controller.initEndpoint(IN, { ...BULK, ...sizes }, done));
    await rig.open(IN);
  },

  async "refuses a transfer that breaks the rules, and keeps the one that it has"(rig) {
    const { controller } = rig;
    await rig.start(IN, OUT);
    await refuses((done) => done(controller.send(OUT, fromHex("00"))));
    await refuses((done) => done(controller.send(IN + 1, fromHex("00"))));
    await refuses((done) => done(controller.send(IN, new Uint8Array(BULK.maxTransferSize + 1))));
    await refuses((done) => done(controller.send(IN, fromHex("00"), 0, 2)));
    await refuses((done) => done(controller.receive(IN, 64)));
    for (const length of [0, 63, BULK.maxTransferSize + 64])
      await refuses((done) => done(controller.receive(OUT, length)));
    rig.send(IN, "aa");
    rig.receive(OUT, 64);
    await refuses((done) => done(controller.send(IN, fromHex("bb"))));
    await refuses((done) => done(controller.receive(OUT, 64)));
    assert.deepEqual([rig.in(1), rig.out(1, 0, "cc")], ["DATA0 <aa>", "ack"]);
    await rig.expect("sent 81", "received 1 <cc>");
  },
});
