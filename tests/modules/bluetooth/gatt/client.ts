import { GattServer } from "redroot/bluetooth/gatt";
import { setLogLevel } from "redroot/log";
import { FakeClock, assert, fromHex, toHex } from "redroot/testing";

export const LONG_UUID = "12345678-9abc-def0-1122-334455667788";
export const LONG_UUID_HEX = "8877665544332211f0debc9a78563412";

export const hex16 = (value) => toHex(Uint8Array.of(value, value >> 8));
export const counting = (length, from = 0) => Uint8Array.from({ length }, (_, at) => from + at);
export const squeeze = (hex) => hex.replace(/ /g, "");

/** For a suite that provokes warnings by the hundred. */
export function withoutLogs() {
  beforeEach(() => void setLogLevel(8));
  afterEach(() => void setLogLevel(undefined));
}

/** Lets promises settle. */
export async function settle() {
  for (let turn = 0; turn < 12; turn++) await undefined;
}

/** With no crypto, GAP has handles 1 to 5 and GATT 6 to 9, so a service's first value is at 0x0c. */
export function makeServer(options = {}) {
  const clock = new FakeClock();
  return { clock, server: new GattServer({ clock, ...options }) };
}

/** A delegate that notes its calls, and answers from `answers`. */
export function recorder(answers = {}) {
  const calls = [];
  return {
    calls,
    onError: (error) => calls.push(["error", error]),
    characteristicConfiguration: (...args) => calls.push(["configure", ...args]),
    mtuUpdate: (...args) => calls.push(["mtu", ...args]),
    readValue(peerId, handle, offset) {
      calls.push(["read", peerId, handle, offset]);
      return answers.read ? answers.read(handle, offset) : Uint8Array.of(handle);
    },
    writeValue(peerId, handle, offset, value) {
      calls.push(["write", peerId, handle, offset, toHex(value)]);
      return answers.write?.(handle, value);
    },
  };
}

/** A peer that speaks ATT in hex, and is its own link. */
export class Client {
  received = [];
  room = Infinity;
  isDisconnected = false;

  constructor(server, mtu) {
    this.bearer = server.connect(this);
    this.peerId = this.bearer.peerId;
    if (mtu) this.ask(`02 ${hex16(mtu)}`);
  }

  send(pdu, length) {
    assert.ok(length <= this.bearer.mtu, "a packet is within the MTU");
    this.received.push(toHex(pdu.subarray(0, length)));
    this.room--;
  }

  hasRoom() {
    return this.room > 0;
  }

  onStateChanged() {}

  disconnect() {
    this.isDisconnected = true;
  }

  /** What has come since the last call, with a space between packets. */
  take() {
    return this.received.splice(0).join(" ");
  }

  ask(hex) {
    this.bearer.receive(fromHex(hex));
    return this.take();
  }

  expect(request, response) {
    assert.equal(this.ask(request), squeeze(response), `the answer to ${request}`);
  }
}

/** Each entry of a discovery procedure, as hex. `lastAt` is where an entry has the last handle that it covers. */
export function discover(client, opcode, type, lastAt, start = 1, end = 0xffff) {
  const entries = [];
  while (start <= end) {
    const response = fromHex(client.ask(opcode + hex16(start) + hex16(end) + type));
    if (response[0] === 1) {
      assert.equal(response[4], 0x0a, "discovery ends with Attribute Not Found");
      break;
    }
    const size = opcode === "04" ? [0, 4, 18][response[1]] : response[1];
    assert.equal((response.length - 2) % size, 0);
    for (let at = 2; at < response.length; at += size) {
      entries.push(toHex(response.subarray(at, at + size)));
      start = response[at + lastAt] + 256 * response[at + lastAt + 1] + 1;
    }
  }
  return entries;
}
