// Packets for the proxy's tests, built without the code under test.

export const u16 = (value) => [value & 0xff, value >> 8];
export const read16 = (bytes, at) => bytes[at] | (bytes[at + 1] << 8);
export const counting = (length, from = 0) => Uint8Array.from({ length }, (_, at) => from + at);

export const FIRST = 0x2000;
export const NEXT = 0x1000;

function join(head, tail) {
  const bytes = new Uint8Array(head.length + tail.length);
  bytes.set(head);
  bytes.set(tail, head.length);
  return bytes;
}

export const command = (opcode, parameters = []) => join([1, ...u16(opcode), parameters.length], parameters);
export const event = (code, parameters) => join([4, code, parameters.length], parameters);
export const acl = (header, data) => join([2, ...u16(header), ...u16(data.length)], data);
export const pdu = (cid, payload) => join([...u16(payload.length), ...u16(cid)], payload);
/** A whole PDU in one packet, from the host or the controller. */
export const frame = (handle, cid, payload) => acl(handle | FIRST, pdu(cid, payload));
/** The same from the proxy, which marks its packets as not flushable. */
export const ourFrame = (handle, cid, payload) => acl(handle, pdu(cid, payload));

export function fragments(handle, bytes, size, first = FIRST) {
  const packets = [];
  for (let at = 0; at < bytes.length; at += size)
    packets.push(acl(handle | (at ? NEXT : first), bytes.subarray(at, at + size)));
  return packets;
}

export const RESET = () => command(0x0c03);
export const complete = (opcode, values = [], status = 0) =>
  event(0x0e, [1, ...u16(opcode), status, ...values]);
export const leBufferSize = (length, total) => complete(0x2002, [...u16(length), total]);
export const bufferSize = (length, total) => complete(0x1005, [...u16(length), 64, ...u16(total), 8, 0]);
export const leConnected = (handle, status = 0) => event(0x3e, [1, status, ...u16(handle), ...counting(15)]);
export const connected = (handle, type = 1) => event(0x03, [0, ...u16(handle), ...counting(6), type, 0]);
export const disconnected = (handle, status = 0) => event(0x05, [status, ...u16(handle), 0x13]);

const rows = (pairs) => [pairs.length / 2, ...pairs.flatMap(u16)];
/** Each takes a handle and a count, any number of times. */
export const completed = (...pairs) => event(0x13, rows(pairs));
export const hostCompleted = (...pairs) => command(0x0c35, rows(pairs));

export const signal = (code, identifier, ...fields) => [
  code,
  identifier,
  ...u16(2 * fields.length),
  ...fields.flatMap(u16),
];
export const notification = (handle, attribute, value) =>
  ourFrame(handle, 4, [0x1b, ...u16(attribute), ...value]);

/** TS 07.10's check sequence, by long division, high bit first. */
export function fcs(bytes) {
  const reverse = (byte) => parseInt([...byte.toString(2).padStart(8, "0")].reverse().join(""), 2);
  let remainder = 0xff;
  for (const byte of bytes) {
    remainder ^= reverse(byte);
    for (let bit = 0; bit < 8; bit++)
      remainder = remainder & 0x80 ? (remainder << 1) ^ 0x107 : remainder << 1;
  }
  return reverse(remainder ^ 0xff);
}

export function uih(address, information, credits) {
  const head = [address, credits === undefined ? 0xef : 0xff];
  const size = information.length;
  const length = size < 128 ? [(size << 1) | 1] : u16(size << 1);
  return [...head, ...length, ...(credits === undefined ? [] : [credits]), ...information, fcs(head)];
}
