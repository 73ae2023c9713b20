import { Peripheral } from "redroot/bluetooth/peripheral";
import { Status } from "redroot/status";
import { FakeClock, assert, fromHex, toHex } from "redroot/testing";
import { hex16, squeeze } from "../gatt/client.js";

export const [ATT, SIGNALING, SMP] = [4, 5, 6];
export const OWN_ADDRESS = "01 0102030405c6";
export const PEER_ADDRESS = "00 a1a2a3a4a5a6";
/** Answers for a ScriptedController that has controller-to-host flow control. */
export const HAS_FLOW_CONTROL = Object.freeze({
  0x1002: `00 ${"00".repeat(10)} e0 ${"00".repeat(53)}`,
  0x0c35: null,
});

const hex8 = (value) => toHex(Uint8Array.of(value));

/** A controller whose every move the test can make. Left alone, it answers commands and polices its buffers. */
export class ScriptedController {
  /** By opcode: return parameters in hex, status first, or null for no answer. */
  answers = { 0x2002: "00 fb00 0c", 0x2003: "00 2100000000000000", 0x2018: "00 0102030405060708" };
  /** Each as "opcode parameters". */
  commands = [];
  /** By connection handle: the whole PDUs that were sent, and the packets that are not yet reported complete. */
  links = new Map();
  isClosed = false;
  isBusy = false;
  #queue = [];

  send(packet) {
    if (this.isBusy) return Status.UNAVAILABLE;
    if (packet[0] === 2) this.#buffer(packet);
    else {
      const opcode = packet[1] + 256 * packet[2];
      this.commands.push(`${opcode.toString(16).padStart(4, "0")} ${toHex(packet.subarray(4))}`.trim());
      const answer = opcode in this.answers ? this.answers[opcode] : "00";
      if (answer !== null) this.#queue.push(eventOf(0x0e, `01 ${hex16(opcode)} ${answer}`));
    }
    return Status.OK;
  }

  receive() {
    return this.#queue.shift();
  }

  close() {
    this.isClosed = true;
  }

  /** Delivers a packet, if there is one, after any answers that wait. */
  deliver(packet) {
    if (packet) this.#queue.push(packet);
    this.onReadable();
  }

  event(code, parameters) {
    this.deliver(eventOf(code, parameters));
  }

  takeCommands() {
    this.deliver();
    return this.commands.splice(0);
  }

  #buffer(packet) {
    const [, low, high, count] = fromHex(this.answers[0x2002]);
    const link = this.links.get(packet[1]);
    if (!link) return;
    link.inFlight++;
    const used = [...this.links.values()].reduce((sum, { inFlight }) => sum + inFlight, 0);
    if (count)
      assert.ok(used <= count && packet.length - 5 <= low + 256 * high, "the buffers are not overrun");
    assert.equal(packet[2] === 0x10, link.partial !== "", "fragments are marked");
    link.partial += toHex(packet.subarray(5));
    const [short, long, cid] = fromHex(link.partial.slice(0, 6));
    if (link.partial.length / 2 < 4 + short + 256 * long) return;
    link.pdus.push([cid, link.partial.slice(8)]);
    link.partial = "";
  }
}

export function eventOf(code, parameters) {
  return fromHex(`04 ${hex8(code)} ${hex8(squeeze(parameters).length / 2)} ${parameters}`);
}

export function aclOf(header, data) {
  const packet = new Uint8Array(5 + data.length);
  packet.set([2, header, header >> 8, data.length, data.length >> 8]);
  packet.set(data, 5);
  return packet;
}

/** The far end of one connection. */
export class Central {
  inFlight = 0;
  partial = "";
  pdus = [];

  constructor(controller, handle = 1, address = PEER_ADDRESS) {
    Object.assign(this, { controller, handle, address: fromHex(address) });
    controller.links.set(handle, this);
    controller.event(0x3e, `01 00 ${hex16(handle)} 01 ${address} 1800 0000 4800 00`);
  }

  /** Sends a PDU in fragments of 27 bytes. */
  send(cid, hex) {
    const pdu = fromHex(hex16(squeeze(hex).length / 2) + hex16(cid) + hex);
    for (let at = 0; at < pdu.length; at += 27)
      this.controller.deliver(aclOf(this.handle | (at ? 0x1000 : 0x2000), pdu.subarray(at, at + 27)));
  }

  complete() {
    const count = this.inFlight;
    this.inFlight = 0;
    this.controller.event(0x13, `01 ${hex16(this.handle)} ${hex16(count)}`);
  }

  /** All that has come on a channel, with a space between PDUs. */
  take(cid) {
    while (this.inFlight) this.complete();
    const taken = this.pdus.filter((pdu) => pdu[0] === cid);
    this.pdus = this.pdus.filter((pdu) => pdu[0] !== cid);
    return taken.map((pdu) => pdu[1]).join(" ");
  }

  ask(cid, hex) {
    this.send(cid, hex);
    return this.take(cid);
  }

  expect(cid, request, response) {
    assert.equal(this.ask(cid, request), squeeze(response), `the answer to ${request}`);
  }

  /** Starts encryption as a controller would, and returns whether the peripheral gave the same key. */
  encrypt(key, name = "00".repeat(10)) {
    this.controller.takeCommands();
    this.controller.event(0x3e, `05 ${hex16(this.handle)} ${name}`);
    const isSame = this.controller.takeCommands()[0] === `201a ${hex16(this.handle)}${toHex(key)}`;
    this.controller.event(0x08, isSame ? `00 ${hex16(this.handle)} 01` : `06 ${hex16(this.handle)} 00`);
    return isSame;
  }

  disconnect() {
    this.controller.links.delete(this.handle);
    this.controller.event(0x05, `00 ${hex16(this.handle)} 13`);
  }
}

/** A characteristic at 0x0c that takes write commands. */
export function publishSink(peripheral, onWrite) {
  peripheral.gatt.publishService(
    { uuid: 1, characteristics: [{ handle: 0, uuid: 2, writeWithoutResponse: "open" }] },
    { writeValue: (peerId, _handle, _offset, value) => onWrite(value, peerId) },
  );
}

/** A started peripheral. `events` notes its callbacks. */
export function startPeripheral(options = {}, answers = {}) {
  const clock = new FakeClock();
  const controller = options.transport ?? new ScriptedController();
  Object.assign(controller.answers, answers);
  const events = [];
  const peripheral = new Peripheral({
    transport: controller,
    clock,
    onReady: () => events.push("ready"),
    onError: (status) => events.push(`error ${status}`),
    onConnect: ({ peerId }) => events.push(`connect ${peerId}`),
    onDisconnect: ({ peerId }, reason) => events.push(`disconnect ${peerId} ${reason}`),
    ...options,
  });
  const advance = (milliseconds) => (clock.advance(milliseconds), controller.deliver());
  advance(0);
  return { peripheral, controller, clock, advance, events };
}
