import { SimpleService } from "redroot/bluetooth/gatt";
import { UartService } from "redroot/bluetooth/profiles";
import { Status } from "redroot/status";
import { SeededRandom, assert, heapInUse } from "redroot/testing";
import { counting, settle, withoutLogs } from "../gatt/client.js";
import { FakeStorage, standInCrypto } from "../security/fakes.js";
import { pair } from "../security/initiator.js";
import { ATT, Central, HAS_FLOW_CONTROL, SIGNALING, SMP, aclOf, eventOf, startPeripheral } from "./rig.js";

const ATT_SIZES = [
  [0x02, 3],
  [0x04, 5],
  [0x06, 9],
  [0x08, 7],
  [0x0a, 3],
  [0x0c, 5],
  [0x0e, 5],
  [0x10, 7],
  [0x12, 5],
  [0x16, 12],
  [0x18, 2],
  [0x1e, 1],
  [0x20, 7],
  [0x52, 5],
  [0xd2, 15],
];
const SMP_SIZES = [
  [1, 7],
  [3, 17],
  [4, 17],
  [5, 2],
  [8, 17],
  [9, 8],
  [12, 65],
  [13, 17],
];
const EVENT_SIZES = [
  [0x05, 4],
  [0x08, 4],
  [0x0e, 4],
  [0x0f, 4],
  [0x13, 5],
  [0x30, 3],
  [0x3e, 13],
  [0x3e, 19],
];

/** Writes as many of `values` as fit. */
function overlay(bytes, offset, values) {
  values.forEach((value, at) => (bytes[offset + at] = value));
}

/** Throws packets at a peripheral. Most are nearly right, since wholly random ones would stop at the first check. */
function makeStorm() {
  const random = new SeededRandom(2024);
  const noise = random.bytes(4096);
  const crypto = standInCrypto();
  const rig = startPeripheral(
    {
      crypto,
      storage: new FakeStorage(),
      pairing: { requestPasskey: () => 1 },
      onReady() {},
      onError() {},
      onConnect() {},
      onDisconnect() {},
    },
    HAS_FLOW_CONTROL,
  );
  const { peripheral, controller, clock } = rig;
  const seen = { reads: 0, writes: 0, allowed: 0, leaks: 0 };
  const guarded = (peerId) =>
    void seen[peripheral.connections.find((it) => it.peerId === peerId).isBonded ? "allowed" : "leaks"]++;
  const service = new SimpleService({
    server: peripheral.gatt,
    uuid: 1,
    characteristics: {
      open: {
        uuid: 2,
        read: () => (seen.reads++, counting(40)),
        write: () => void seen.writes++,
        notify: true,
        indicate: true,
      },
      secret: {
        uuid: 3,
        read: (peerId) => guarded(peerId) ?? counting(1),
        write: (_, peerId) => guarded(peerId),
        security: "encrypted",
      },
      slow: { uuid: 4, read: async () => counting(2) },
    },
  });
  new UartService({ server: peripheral.gatt, clock });
  peripheral.startAdvertising({ data: {} });

  function bytes(length) {
    const start = random.below(noise.length - length);
    return noise.slice(start, start + length);
  }
  function shaped(sizes) {
    const [code, size] = random.pick(sizes);
    const packet = bytes(random.below(8) ? size : random.below(70));
    if (random.below(16)) packet[0] = code;
    return packet;
  }
  function send(handle, cid, payload) {
    const pdu = new Uint8Array(4 + payload.length);
    pdu.set([payload.length, 0, cid]);
    pdu.set(payload, 4);
    controller.deliver(aclOf(0x2000 | handle, pdu));
  }
  function att(handle) {
    const pdu = shaped(ATT_SIZES);
    if (random.below(8)) {
      const target = pdu[0] === 0x18 ? random.below(2) : random.pick([0, 14, 14]) + random.below(15);
      overlay(pdu, 1, [target, 0, random.below(random.pick([4, 30])), 0]);
      if (pdu.length === 7) overlay(pdu, 5, [random.below(5), random.pick([0, 0x28])]);
    }
    send(handle, ATT, pdu);
  }
  function smp(handle) {
    const command = shaped(SMP_SIZES);
    if (command[0] === 1 && random.below(4)) overlay(command, 1, [random.below(5), 0, 0x0d, 16]);
    if (command[0] === 12 && random.below(4)) command.copyWithin(33, 1, 33);
    send(handle, SMP, command);
  }
  function event(handle) {
    const [code, size] = random.below(200) ? random.pick(EVENT_SIZES) : [random.below(64), 1];
    const parameters = bytes(random.below(4) ? size : random.below(24));
    const subevent = code === 0x3e ? [1 + random.below(10)] : [];
    const status = subevent.every((it) => [1, 3, 10].includes(it)) ? [random.below(2)] : [];
    overlay(parameters, 0, [...subevent, ...status, handle, 0]);
    controller.deliver(Uint8Array.of(4, code, parameters.length, ...parameters));
  }
  const kinds = [
    att,
    att,
    att,
    att,
    smp,
    smp,
    event,
    (handle) =>
      send(
        handle,
        SIGNALING,
        shaped([
          [0x06, 8],
          [0x13, 6],
          [0x14, 14],
          [0x17, 14],
        ]),
      ),
    (handle) =>
      controller.deliver(
        random.below(4)
          ? aclOf(handle | (random.below(4) << 12), bytes(random.below(30)))
          : bytes(random.below(12)),
      ),
  ];
  const completions = eventOf(0x13, "02 0100 0c00 0200 0c00");

  /** Every link ends, and a lawful peer is then served as if nothing had happened. It stays bonded. */
  async function recover() {
    controller.event(0x10, "00");
    for (let second = 0; second < 100; second++) rig.advance(1000);
    const central = new Central(controller);
    assert.ok((await pair(central, crypto)).ltk);
    central.expect(ATT, "0a 1300", "0b 00");
    central.disconnect();
    controller.takeCommands();
  }

  async function run(count) {
    for (let packet = 0; packet < count; packet++) {
      if (packet % 50 === 0) {
        await settle();
        rig.advance(random.below(20) ? 200 : 31_000);
        if (
          controller.takeCommands().some((command) => command.startsWith("0406")) ||
          peripheral.connections.length < 2
        )
          for (const handle of [1, 2])
            new Central(controller, handle, handle === 1 ? undefined : "00 010203040506");
        controller.links.clear();
        if (service.notify("open", noise.subarray(0, 9)) === Status.OK)
          service.indicate("open", noise.subarray(0, 9));
      }
      if (packet % 4 === 0) controller.deliver(completions);
      random.pick(kinds)(1 + random.below(2));
    }
  }
  return { run, recover, seen };
}

describe("a peripheral under random ATT, SMP and HCI packets", () => {
  withoutLogs();

  let growth;

  it("never throws or gives the protected value away, over 100,000", async function () {
    this.timeout(120_000);
    const { run, recover, seen } = makeStorm();
    const measure = () => ("fromString" in ArrayBuffer ? heapInUse(this) : {});
    await run(5000);
    await recover();
    const start = measure();
    const most = { ...start };
    for (let round = 0; round < 19; round++) {
      await run(5000);
      for (const [unit, amount] of Object.entries(measure())) most[unit] = Math.max(most[unit], amount);
    }
    await recover();
    growth = [most, measure()].map((use) => [use.slots - start.slots, use.chunkBytes - start.chunkBytes]);
    assert.equal(seen.leaks, 0);
    assert.ok(
      seen.reads > 50 && seen.writes > 50 && seen.allowed > 10,
      `the packets reach the delegates: ${Object.values(seen)}`,
    );
  });

  it("keeps its heap bounded meanwhile, and ends with it flat", function () {
    // Off XS, this skips the test.
    heapInUse(this);
    const [during, after] = growth;
    assert.ok(during[0] <= 1500 && during[1] <= 12_000, `three busy connections took ${during}`);
    // The measuring keeps a few objects of its own.
    assert.ok(after[0] <= 24 && after[1] <= 128, `the heap grew by ${after}`);
  });
});
