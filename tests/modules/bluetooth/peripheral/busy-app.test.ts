// A whole peripheral on a virtual controller, behind a transport that cannot hold that back, as on the chip.
import { Peripheral } from "redroot/bluetooth/peripheral";
import { ProxyTransport } from "redroot/bluetooth/proxy";
import { VirtualController, VirtualRadio } from "redroot/bluetooth/testing";
import { Status } from "redroot/status";
import { FakeClock, SeededRandom, assert, fromHex } from "redroot/testing";
import { withoutLogs } from "../gatt/client.js";
import { aclOf, publishSink } from "./rig.js";

const VALUE_SIZE = 244;
/** 24 kB. */
const WRITES = 100;
const upTo = (count) => Array.from({ length: count }, (_, at) => at);

/** The app's event loop. What falls due while it is busy runs afterwards, timers first, as on the chip. */
class AppClock {
  isBusy = false;
  #clock;
  #late = new Set();

  constructor(clock) {
    this.#clock = clock;
  }

  now() {
    return this.#clock.now();
  }

  alarm(onAlarm) {
    const fire = () => onAlarm();
    const alarm = this.#clock.alarm(() => (this.isBusy ? this.#late.add(fire) : fire()));
    const cancel = () => (this.#late.delete(fire), alarm.cancel());
    return { set: (milliseconds) => (cancel(), alarm.set(milliseconds)), cancel, close: cancel };
  }

  resume() {
    this.isBusy = false;
    for (const fire of [...this.#late]) if (this.#late.delete(fire)) fire();
  }
}

/**
 * It takes each packet when the controller has it, and loses what does not fit. The other way it holds one
 * packet, until the controller's next turn.
 */
class RingTransport {
  mostUsed = 0;
  #sending;
  #turn;
  #packets = [];
  #used = 0;
  #hasLost = false;

  constructor({ controller, clock, app, receiveSize, hasFlowControl }) {
    this.receiveSize = receiveSize;
    this.#turn = clock.alarm(() => {
      controller.send(this.#sending);
      this.#sending = undefined;
      if (!app.isBusy) this.onWritable();
    });
    controller.onReadable = () => {
      for (let packet; (packet = controller.receive());) {
        const isSupportedCommands = packet[1] === 0x0e && packet[4] === 0x02 && packet[5] === 0x10;
        if (isSupportedCommands && !hasFlowControl) packet[7 + 10] = 0;
        this.#keep(packet);
      }
      if (!app.isBusy) this.wake();
    };
  }

  wake() {
    if (this.#hasLost) this.onError(Status.DATA_LOSS);
    this.#hasLost = false;
    if (!this.#sending) this.onWritable();
    this.onReadable();
  }

  send(packet) {
    if (this.#sending) return Status.UNAVAILABLE;
    this.#sending = packet.slice();
    this.#turn.set(0);
    return Status.OK;
  }

  receive() {
    const packet = this.#packets.shift();
    if (packet) this.#used -= packet.length + 2;
    return packet;
  }

  close() {}

  #keep(packet) {
    this.#hasLost ||= this.#used + packet.length + 2 > this.receiveSize;
    if (this.#hasLost) return;
    this.#packets.push(packet);
    this.mostUsed = Math.max(this.mostUsed, (this.#used += packet.length + 2));
  }
}

/** A central that sends as fast as its controller lets it. */
class Flooder {
  isConnected = false;
  /** How many ACL packets have come since it connected. */
  received = 0;
  /** Called when its controller has reported all of them complete. */
  onSent;
  #unsent = [];
  #credits = 12;

  constructor(radio, address, dataLength) {
    this.controller = new VirtualController({ radio, address });
    this.controller.onReadable = () => this.#read();
    this.command("010c 08 ffffffffffffff3f");
    this.command(`2420 04 ${dataLength} 4808`);
  }

  command(hex) {
    this.controller.send(fromHex(`01 ${hex}`));
  }

  connect() {
    [this.#unsent, this.#credits, this.received] = [[], 12, 0];
    this.command("0d20 19 1000 1000 00 00 015300 5e0000 00 1800 2800 0000 c800 0000 0000");
  }

  disconnect() {
    this.command("0604 03 0100 13");
  }

  send(cid, payload) {
    this.#unsent.push(aclOf(1, [payload.length, 0, cid, 0, ...payload]));
    this.#pump();
  }

  /** Each value begins with its number. */
  flood(count) {
    this.send(4, [0x02, 247, 0]);
    for (const number of upTo(count))
      this.send(4, [0x52, 0x0c, 0, ...new Uint8Array(VALUE_SIZE).fill(number)]);
  }

  #pump() {
    for (; this.#credits > 0 && this.#unsent.length > 0; this.#credits--)
      this.controller.send(this.#unsent.shift());
  }

  #read() {
    for (let packet; (packet = this.controller.receive());) {
      if (packet[0] === 2) this.received++;
      if (packet[0] !== 4) continue;
      if (packet[1] === 0x13) this.#credits += packet[6];
      if (packet[1] === 0x05) this.isConnected = false;
      if (packet[1] === 0x3e && packet[3] === 1) this.isConnected = true;
    }
    if (!this.isConnected) return;
    this.#pump();
    if (this.#credits === 12) this.onSent?.();
  }
}

function start({
  receiveSize = 8192,
  hasFlowControl = true,
  hasProxy = false,
  leAclCreditsToReserve = 2,
} = {}) {
  const clock = new FakeClock();
  const radio = new VirtualRadio({ clock });
  const controller = new VirtualController({ radio, address: "00:00:5E:00:53:01" });
  const app = new AppClock(clock);
  const ring = new RingTransport({ controller, clock, app, receiveSize, hasFlowControl });
  const credits = { leAclCreditsToReserve, brEdrAclCreditsToReserve: 0 };
  const transport = hasProxy ? new ProxyTransport({ controller: ring, clock: app, ...credits }) : ring;
  const [errors, written] = [[], {}];
  const peripheral = new Peripheral({
    transport,
    clock: app,
    addressType: "public",
    onError: (status) => errors.push(status),
  });
  function write(value, peerId) {
    const isWhole = value.length === VALUE_SIZE && value[0] === value[VALUE_SIZE - 1];
    (written[peerId] ??= []).push(isWhole ? value[0] : "damaged");
  }
  publishSink(peripheral, write);
  peripheral.startAdvertising({ data: {} });
  let centrals = 1;
  return {
    ...{ clock, peripheral, ring, transport, errors, written },
    connect(dataLength = "fb00") {
      const central = new Flooder(radio, `00:00:5E:00:53:0${++centrals}`, dataLength);
      central.connect();
      clock.advance();
      return central;
    },
    /** The radio goes on for a while, and then the app gets its turn. */
    whileBusy(action, milliseconds = 1000) {
      app.isBusy = true;
      action();
      clock.advance(milliseconds);
      app.resume();
      ring.wake();
      clock.advance();
    },
  };
}

describe("a busy app under a flood of write commands", () => {
  withoutLogs();

  for (const hasProxy of [false, true])
    it(`loses none, and keeps its link${hasProxy ? ", on top of a proxy" : ""}`, () => {
      for (const [receiveSize, dataLength] of [
        [8192, "fb00"],
        [4096, "1b00"],
        [1024, "fb00"],
      ]) {
        const rig = start({ receiveSize, hasProxy });
        const central = rig.connect(dataLength);
        rig.whileBusy(() => central.flood(WRITES));
        assert.deepEqual([rig.written, rig.errors, central.isConnected], [{ 1: upTo(WRITES) }, [], true]);
        assert.ok(
          rig.ring.mostUsed <= receiveSize / 2,
          `${rig.ring.mostUsed} bytes of ${receiveSize} waited`,
        );
      }
    });

  it("loses both without flow control", () => {
    const rig = start({ hasFlowControl: false });
    const central = rig.connect();
    rig.whileBusy(() => central.flood(WRITES));
    rig.clock.advance(100);
    assert.deepEqual([rig.written, rig.errors, central.isConnected], [{}, [Status.UNAVAILABLE], false]);
  });

  it("gets its writes from among packets that a proxy's channel takes", () => {
    const rig = start({ hasProxy: true, receiveSize: 1024 });
    const central = rig.connect("1b00");
    let taken = 0;
    const onPayloadFromController = () => void taken++;
    rig.transport.proxy.acquireBasicL2capChannel({
      connectionHandle: 1,
      localCid: 0x50,
      remoteCid: 0x60,
      onPayloadFromController,
    });
    rig.whileBusy(() => {
      for (let count = 0; count < 50; count++) central.send(0x50, new Uint8Array(200));
      central.flood(10);
    });
    assert.deepEqual([taken, rig.written, rig.errors], [50, { 1: upTo(10) }, []]);
  });

  it("serves the peers that stay, while another comes and goes with data unread", () => {
    const random = new SeededRandom(12);
    const rig = start({ receiveSize: 4096 });
    const [first, second, fickle] = [rig.connect(), rig.connect("1b00"), rig.connect()];
    rig.whileBusy(() => [first, second].forEach((central) => central.flood(20)));
    for (let round = 0; round < 20; round++)
      rig.whileBusy(() => {
        fickle.flood(random.below(10));
        rig.clock.advance();
        fickle.disconnect();
        rig.clock.advance();
        fickle.connect();
      });
    rig.whileBusy(() => [first, second, fickle].forEach((central) => central.flood(20)));
    const twice = [...upTo(20), ...upTo(20)];
    assert.deepEqual(
      [rig.written[1], rig.written[2], rig.written[23], rig.errors],
      [twice, twice, upTo(20), []],
    );
  });

  it("serves a peer that takes over a handle whose packets are still unread", () => {
    const rig = start({ receiveSize: 4096 });
    const central = rig.connect();
    rig.whileBusy(() => {
      central.flood(10);
      rig.clock.advance();
      central.disconnect();
      rig.clock.advance();
      central.connect();
      rig.clock.advance();
      central.flood(30);
    });
    assert.deepEqual([rig.written, rig.errors], [{ 1: upTo(4), 2: upTo(30) }, []]);
  });

  it("gets every write that the peer saw complete before it hung up", () => {
    for (const dataLength of ["fb00", "1b00"])
      for (let count = 1; count <= 8; count++) {
        const rig = start({ receiveSize: 4096 });
        const central = rig.connect(dataLength);
        central.flood(count);
        central.onSent = () => central.disconnect();
        rig.clock.advance();
        assert.deepEqual([rig.written, central.isConnected], [{ 1: upTo(count) }, false]);
      }
  });
});

describe("a busy app with packets of its own on their way", () => {
  withoutLogs();

  /** It finds the handle free, and takes it, before the app hears of either. */
  function replacePeer(rig, central) {
    rig.clock.advance();
    central.disconnect();
    rig.clock.advance();
    central.connect();
  }

  for (const hasProxy of [false, true]) {
    const where = hasProxy ? ", on top of a proxy" : "";

    it(`keeps its links, though a command's answer waits for a minute${where}`, () => {
      const rig = start({ hasProxy });
      const central = rig.connect();
      rig.whileBusy(() => rig.peripheral.stopAdvertising(), 60_000);
      rig.clock.advance(60_000);
      assert.deepEqual([rig.errors, central.isConnected], [[], true]);
    });

    it(`does not send one peer's notifications to the next${where}`, () => {
      const rig = start({ hasProxy });
      const service = rig.peripheral.gatt.publishService(
        { uuid: 3, characteristics: [{ handle: 0, uuid: 4, notify: "open" }] },
        {},
      );
      const central = rig.connect();
      central.send(4, [0x12, 0x10, 0, 1, 0]);
      rig.clock.advance();
      rig.whileBusy(() => {
        for (const number of upTo(10)) assert.equal(service.notify(0, Uint8Array.of(number)), Status.OK);
        replacePeer(rig, central);
      });
      // One goes as the transport gets room, before the app can know better.
      assert.deepEqual([central.isConnected, central.received], [true, 1]);
    });
  }

  it("does not send a proxy channel's notifications to the next peer", () => {
    const rig = start({ hasProxy: true, leAclCreditsToReserve: 8 });
    const central = rig.connect();
    const channel = rig.transport.proxy.acquireGattNotifyChannel({ connectionHandle: 1, attributeHandle: 3 });
    rig.whileBusy(() => {
      for (const number of upTo(8)) assert.equal(channel.write(Uint8Array.of(number)), Status.OK);
      replacePeer(rig, central);
    });
    assert.deepEqual([central.isConnected, central.received], [true, 1]);
  });
});
