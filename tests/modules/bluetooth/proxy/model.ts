// A host, a controller and its peers, which act at random around a proxy and check all that it does.
import { ProxyHost } from "redroot/bluetooth/proxy";
import { Status, isOk } from "redroot/status";
import { assert } from "redroot/testing";
import * as p from "./packets.js";

/** A broadcast flag, which the proxy passes on and never sets. It tells the host's packets from the proxy's. */
const MARK = 0x4000;
const HANDLES = [1, 2, 3, 0x0eff];
const [OTHER, BASIC, FLOW] = [0x70, 0x50, 0x51];
const [CONSUME, REPLACE] = [1, 2];
const MPS = 30;
const RFCOMM_ADDRESS = 0x09;

function isSame(a, b) {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** One direction of one link, as its sender and its receiver see it. */
class Lane {
  /** Each is a packet and its PDU. */
  toSend = [];
  expected = [];
  /** Sent and not acknowledged; received and not acknowledged. */
  outstanding = 0;
  buffered = 0;

  arrive(packet) {
    this.skipConsumed();
    const next = this.expected.shift();
    if (!next || !isSame(next.packet, packet)) assert.deepEqual(packet, next?.packet, "a packet out of turn");
    return next;
  }

  skipConsumed() {
    while (this.expected[0]?.pdu.isConsumed) this.expected.shift();
  }

  /** The first whole PDU for the proxy that it has not yet seen. */
  offered(payload) {
    const { pdu } = this.expected.find(
      ({ pdu }) => pdu.isForProxy && !pdu.isSeen && isSame(pdu.payload, payload),
    );
    pdu.isSeen = true;
    return pdu;
  }
}

export class Model {
  links = [];
  counts = {};
  #depth = 0;
  #isQuiet = false;
  #serial = 0;

  constructor(random, reserve) {
    this.random = random;
    this.noise = random.bytes(512);
    this.reserve = reserve;
    this.proxy = new ProxyHost({
      sendToHost: (packet) => this.#atHost(packet),
      sendToController: (packet) => this.#atController(packet),
      leAclCreditsToReserve: reserve.le,
      brEdrAclCreditsToReserve: reserve.brEdr,
    });
    this.reset();
  }

  step() {
    const { random } = this;
    const roll = random.below(1000);
    const link = random.pick(this.links);
    if (roll < 1) this.reset();
    else if (roll < 12 || !link) this.#connect();
    else if (roll < 18) this.#disconnect(link);
    else if (roll < 50) this.#damage();
    else if (roll < 280) this.#hostSends(link);
    else if (roll < 480) this.#peerSends(link);
    else if (roll < 590) this.#write(link);
    else if (roll < 700) this.#hostCompletes(link);
    else this.#controllerCompletes();
  }

  /** Lets everything finish, and checks that nothing was lost or leaked. */
  settle() {
    this.#quietly(() => {
      for (let isMoving = true; isMoving;) {
        isMoving = this.#controllerCompletes(true);
        for (const link of this.links) {
          if (link.peerOwes > 0 && link.down.toSend.length === 0) this.#queueGrant(link);
          if (link.up.toSend.length > 0 && this.#hostSends(link)) isMoving = true;
          if (link.down.toSend.length > 0 && this.#peerSends(link)) isMoving = true;
          if (this.#hostCompletes(link)) isMoving = true;
        }
      }
    });
    for (const link of this.links) {
      for (const lane of [link.up, link.down]) {
        lane.skipConsumed();
        assert.deepEqual(
          [lane.toSend.length, lane.expected.length, lane.outstanding],
          [0, 0, 0],
          "a stuck lane",
        );
      }
      assert.deepEqual(link.written, { notify: [], basic: [], flow: [] }, "unsent payloads");
      assert.deepEqual(link.toReceive, [], "undelivered payloads");
    }
    assert.deepEqual(
      [this.proxy.getNumFreeLeAclPackets(), this.proxy.getNumFreeBrEdrAclPackets()],
      this.reserved,
    );
  }

  reset() {
    const { random, proxy, reserve } = this;
    this.#count("resets");
    this.links = [];
    const pool = () => ({
      length: random.pick([27, 27, 64, 251]),
      total: reserve.le + reserve.brEdr + 1 + random.below(4),
    });
    const isShared = random.below(3) === 0;
    this.brEdr = pool();
    this.le = isShared ? this.brEdr : pool();
    this.hostBuffers = random.pick([0, 1, 3]);
    this.reserved = [reserve.le, reserve.brEdr];
    const replies = [
      p.bufferSize(this.brEdr.length, this.brEdr.total),
      isShared ? p.leBufferSize(0, 0) : p.leBufferSize(this.le.length, this.le.total),
    ];
    this.#quietly(() => {
      proxy.handleH4HciFromHost(p.RESET());
      proxy.handleH4HciFromController(p.complete(0x0c03));
      for (const reply of random.below(2) ? replies : replies.reverse())
        proxy.handleH4HciFromController(reply);
      if (!this.hostBuffers) return;
      proxy.handleH4HciFromHost(p.command(0x0c33, [...p.u16(1021), 0, ...p.u16(this.hostBuffers), 0, 0]));
      proxy.handleH4HciFromHost(p.command(0x0c31, [1]));
      proxy.handleH4HciFromController(p.complete(0x0c31));
    });
  }

  #count(name) {
    this.counts[name] = (this.counts[name] ?? 0) + 1;
  }

  #quietly(action) {
    const wasQuiet = this.#isQuiet;
    this.#isQuiet = true;
    action();
    this.#isQuiet = wasQuiet;
  }

  /** Now and then, a callback calls back into the proxy. */
  #reenter() {
    if (this.#isQuiet || this.#depth === 2 || this.random.below(12) > 0) return;
    this.#count("nested");
    this.#depth++;
    this.step();
    this.#depth--;
  }

  #sum(count, pool) {
    let sum = 0;
    for (const link of this.links) if (!pool || link.pool === pool) sum += count(link);
    return sum;
  }

  #find(handle) {
    return this.links.find((link) => link.handle === (handle & 0x0fff));
  }

  /** Bytes that no other recent payload has. */
  #payload(limit) {
    const start = this.random.below(256);
    const payload = this.noise.slice(start, start + 3 + this.random.below(limit - 2));
    payload.set([this.random.below(3), ...p.u16(this.#serial++ & 0xffff)]);
    return payload;
  }

  #connect() {
    const handle = this.random.pick(HANDLES);
    if (this.#find(handle)) return;
    const isLe = this.random.below(3) > 0;
    const link = { handle, isLe, pool: isLe ? this.le : this.brEdr, up: new Lane(), down: new Lane() };
    Object.assign(link, { written: { notify: [], basic: [], flow: [] }, toReceive: [], ours: [], sdu: [] });
    Object.assign(link, { peerCredits: 3, proxyCredits: 2, peerOwes: 0, channels: {} });
    this.links.push(link);
    this.#quietly(() =>
      this.proxy.handleH4HciFromController(isLe ? p.leConnected(handle) : p.connected(handle)),
    );
    if (this.random.below(5) > 0) this.#acquire(link);
  }

  #acquire(link) {
    const { proxy } = this;
    const common = {
      connectionHandle: link.handle,
      onEvent: (event) => {
        assert.ok(event === "writeAvailable" || !this.links.includes(link), `${event} on a healthy link`);
        this.#reenter();
      },
    };
    const receive = (payload) => {
      assert.ok(isSame(payload, link.toReceive.shift()), "a wrong payload from the peer");
      link.down.offered(payload).isConsumed = true;
      this.#count("received");
      this.#reenter();
    };
    const config = (credits) => ({ cid: FLOW, mtu: 100, mps: MPS, maxInformationLength: 100, credits });
    const flow = { ...common, rxConfig: config(link.peerCredits), txConfig: config(link.proxyCredits) };
    link.channels.basic = proxy.acquireBasicL2capChannel({
      ...common,
      localCid: BASIC,
      remoteCid: BASIC,
      onPayloadFromHost: (payload) => this.#decide(link, link.up, payload),
      onPayloadFromController: (payload) => this.#decide(link, link.down, payload),
    });
    link.channels.flow = link.isLe
      ? proxy.acquireL2capCoc({ ...flow, onReceive: receive })
      : proxy.acquireRfcommChannel({ ...flow, channelNumber: 1, onPayloadFromController: receive });
    if (link.isLe) link.channels.notify = proxy.acquireGattNotifyChannel({ ...common, attributeHandle: 9 });
    assert.ok(Object.values(link.channels).every(isOk));
  }

  /** The first byte of a payload says what to do with it. */
  #decide(link, lane, payload) {
    const pdu = lane.offered(payload);
    let result = payload;
    if (payload[0] === CONSUME) {
      pdu.isConsumed = true;
      result = undefined;
    } else if (payload[0] === REPLACE) {
      result = this.#payload(120);
      const old = lane.expected.filter((entry) => entry.pdu === pdu);
      const size = Math.max(27, ...old.map(({ packet }) => packet.length - 5));
      const packets = p.fragments(link.handle | MARK, p.pdu(BASIC, result), size);
      lane.expected.splice(
        lane.expected.indexOf(old[0]),
        old.length,
        ...packets.map((packet) => ({ packet, pdu })),
      );
    }
    this.#count(["kept", "consumed", "replaced"][payload[0]]);
    this.#reenter();
    assert.ok(isSame(payload, pdu.payload), "a payload changed during its callback");
    return result;
  }

  #disconnect(link) {
    this.#count("disconnections");
    this.dying = link;
    const wasQuiet = this.#isQuiet;
    this.#isQuiet = true;
    this.afterDisconnection = () => (this.#isQuiet = wasQuiet);
    this.proxy.handleH4HciFromController(p.disconnected(link.handle));
    assert.ok(!this.links.includes(link), "the host never heard of a disconnection");
    for (const channel of Object.values(link.channels)) assert.equal(channel.state, "closed");
  }

  /** A packet whose length is wrong, or whose type is unknown, must come out as it went in. */
  #damage() {
    const { random, proxy } = this;
    const handle = random.pick(HANDLES);
    const good = random.pick([
      p.completed(handle, 1),
      p.disconnected(handle),
      p.frame(handle, BASIC, [CONSUME]),
      p.RESET(),
      p.leBufferSize(27, 9),
      p.hostCompleted(handle, 1),
    ]);
    const packet = random.pick([
      good.slice(0, random.below(good.length)),
      Uint8Array.of(...good, 0),
      Uint8Array.of(6 + random.below(250), ...good),
    ]);
    this.damaged = packet;
    if (random.below(2)) proxy.handleH4HciFromHost(packet);
    else proxy.handleH4HciFromController(packet);
    assert.equal(this.damaged, undefined, "a damaged packet was not forwarded");
    this.#count("damaged");
  }

  /** Cuts a PDU anywhere, the header included. */
  #queue(link, lane, cid, payload, pdu, flaw) {
    const { random } = this;
    let bytes = p.pdu(cid, payload);
    if (flaw === "overlong") bytes = Uint8Array.of(...bytes, 0);
    if (flaw === "cut") bytes = bytes.subarray(0, random.below(bytes.length));
    const limit = lane === link.up ? link.pool.length : 100;
    let at = 0;
    do {
      let size = random.below(4) ? limit : 1 + random.below(random.pick([4, limit]));
      // The surplus byte must come with the last of the PDU, or it would be a stray fragment.
      if (flaw === "overlong" && at + size === bytes.length - 1) size += size < limit ? 1 : -1;
      const flags = at || flaw === "stray" ? p.NEXT : p.FIRST;
      lane.toSend.push({ packet: p.acl(link.handle | MARK | flags, bytes.subarray(at, at + size)), pdu });
      at += size;
    } while (at < bytes.length);
    if (flaw) this.#count(flaw);
    if (flaw === "cut") this.#queue(link, lane, OTHER, this.#payload(10), {});
  }

  #queuePlain(link, lane) {
    const cid = this.random.pick([OTHER, BASIC]);
    const payload = this.#payload(this.random.pick([10, 120]));
    const flaw = ["overlong", "cut", "stray"][this.random.below(30)];
    this.#queue(
      link,
      lane,
      cid,
      payload,
      { payload, isForProxy: cid === BASIC && !flaw, isStray: flaw === "stray" },
      flaw,
    );
  }

  #queueGrant(link) {
    const credits = link.peerOwes;
    link.peerOwes = 0;
    link.proxyCredits += credits;
    const [cid, payload] = link.isLe
      ? [5, p.signal(0x16, 1, FLOW, credits)]
      : [FLOW, p.uih(RFCOMM_ADDRESS | 2, [], credits)];
    this.#queue(link, link.down, cid, payload, { isConsumed: true });
  }

  #queueData(link) {
    const payload = this.#payload(MPS - 2);
    link.peerCredits--;
    link.toReceive.push(payload);
    const framed = link.isLe ? [...p.u16(payload.length), ...payload] : p.uih(RFCOMM_ADDRESS | 2, payload);
    this.#queue(link, link.down, FLOW, framed, { payload, isForProxy: true });
  }

  #hostSends(link) {
    if (this.#sum((other) => other.up.outstanding, link.pool) >= link.pool.announced) return false;
    if (link.up.toSend.length === 0) this.#queuePlain(link, link.up);
    const entry = link.up.toSend.shift();
    link.up.expected.push(entry);
    link.up.outstanding++;
    this.proxy.handleH4HciFromHost(entry.packet);
    return true;
  }

  #peerSends(link) {
    if (this.hostBuffers && this.#sum((other) => other.down.outstanding) >= this.hostBuffers) return false;
    if (link.down.toSend.length === 0) {
      if (link.peerOwes > 0 && this.random.below(2)) this.#queueGrant(link);
      else if (link.channels.flow && link.peerCredits > 0 && this.random.below(2)) this.#queueData(link);
      else this.#queuePlain(link, link.down);
    }
    const entry = link.down.toSend.shift();
    link.down.expected.push(entry);
    if (this.hostBuffers) link.down.outstanding++;
    this.proxy.handleH4HciFromController(entry.packet);
    return true;
  }

  #write(link) {
    const name = this.random.pick(["notify", "basic", "flow"]);
    const channel = link.channels[name];
    if (!channel || !(link.isLe ? this.reserve.le : this.reserve.brEdr)) return;
    const payload = this.#payload(this.random.pick([10, 100]));
    const status = channel.isWriteAvailable();
    if (status === Status.OK) link.written[name].push(payload);
    else this.#count("full");
    assert.equal(channel.write(payload), status);
    if (this.links.includes(link) && this.random.below(2)) this.#write(link);
  }

  #controllerCompletes(isAll) {
    const pairs = [];
    for (const link of this.links) {
      const count = isAll ? link.up.buffered : this.random.below(link.up.buffered + 1);
      link.up.buffered -= count;
      if (count > 0) pairs.push(link.handle, count);
    }
    if (pairs.length > 0) this.proxy.handleH4HciFromController(p.completed(...pairs));
    return pairs.length > 0;
  }

  #hostCompletes(link) {
    if (link.down.buffered === 0) return false;
    const count = 1 + this.random.below(link.down.buffered);
    link.down.buffered -= count;
    this.proxy.handleH4HciFromHost(p.hostCompleted(link.handle, count));
    return true;
  }

  #takeCredits(packet, offset, laneName) {
    for (let row = offset + 1; row < packet.length; row += 4) {
      const lane = this.#find(p.read16(packet, row))[laneName];
      assert.ok((lane.outstanding -= p.read16(packet, row + 2)) >= 0, "an invented credit");
    }
  }

  #atHost(packet) {
    if (packet === this.damaged) return void (this.damaged = undefined);
    if (packet[0] === 2) {
      const { down } = this.#find(p.read16(packet, 1));
      down.arrive(packet);
      if (this.hostBuffers) down.buffered++;
      assert.ok(this.#sum((link) => link.down.buffered) <= this.hostBuffers, "the host was overrun");
    } else if (packet[1] === 0x13) this.#takeCredits(packet, 3, "up");
    else if (packet[1] === 0x05) {
      this.links = this.links.filter((link) => link !== this.dying);
      this.afterDisconnection();
    } else if (packet[1] === 0x0e && p.read16(packet, 4) === 0x1005)
      this.brEdr.announced = p.read16(packet, 10);
    else if (packet[1] === 0x0e && p.read16(packet, 4) === 0x2002 && packet[9]) this.le.announced = packet[9];
    this.#reenter();
  }

  #atController(packet) {
    if (packet === this.damaged) return void (this.damaged = undefined);
    if (packet[0] === 2) this.#buffer(packet);
    else if (p.read16(packet, 1) === 0x0c35) this.#takeCredits(packet, 4, "down");
    this.#reenter();
  }

  #buffer(packet) {
    const header = p.read16(packet, 1);
    const link = this.#find(header);
    link.up.buffered++;
    assert.ok(
      this.#sum((other) => other.up.buffered, link.pool) <= link.pool.total,
      "the controller was overrun",
    );
    assert.ok(packet.length - 5 <= link.pool.length, "an oversized packet");
    if (header & MARK) {
      assert.equal(link.ours.length, 0, "the host's packet split the proxy's PDU");
      const { pdu } = link.up.arrive(packet);
      assert.ok(link.interrupted !== pdu || pdu.isStray, "the proxy's packet split the host's PDU");
      link.lastOfHost = pdu;
      return;
    }
    link.interrupted = link.lastOfHost;
    assert.equal(header & 0x3000, link.ours.length ? p.NEXT : 0);
    link.ours.push(...packet.subarray(5));
    if (link.ours.length < 4 + p.read16(link.ours, 0)) return this.#count("fragmented");
    const bytes = link.ours.splice(0);
    assert.equal(bytes.length, 4 + p.read16(bytes, 0));
    this.#atPeer(link, p.read16(bytes, 2), bytes.slice(4));
  }

  #atPeer(link, cid, bytes) {
    const deliver = (name, payload) => {
      assert.ok(isSame(payload, link.written[name].shift()), `a wrong ${name} payload`);
      this.#count(name);
    };
    const spend = () => {
      assert.ok(link.proxyCredits-- > 0, "a frame without a credit");
      link.peerOwes++;
    };
    if (cid === 4) deliver("notify", bytes.slice(3));
    else if (cid === BASIC) deliver("basic", bytes);
    else if (cid === 5) link.peerCredits += p.read16(bytes, 6);
    else if (link.isLe) {
      spend();
      assert.ok(bytes.length <= MPS);
      link.sdu.push(...bytes);
      if (link.sdu.length >= 2 + p.read16(link.sdu, 0)) deliver("flow", link.sdu.splice(0).slice(2));
    } else {
      const hasCredits = bytes[1] === 0xff;
      if (hasCredits) link.peerCredits += bytes[3];
      if (bytes[2] >> 1 === 0) return;
      spend();
      deliver("flow", bytes.slice(hasCredits ? 4 : 3, -1));
    }
    assert.ok(link.peerCredits <= 3, "an invented channel credit");
  }
}
