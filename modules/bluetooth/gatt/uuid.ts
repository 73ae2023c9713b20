import { isSameBytes } from "../security/octets.js";

/** A 16-bit UUID such as `0x180f`, or a 128-bit one such as `"6e400001-b5a3-f393-e0a9-e50e24dcca9e"`. */
export type Uuid = number | string;

export const SHORT_UUID_SIZE = 2;
export const LONG_UUID_SIZE = 16;

/** The Bluetooth Base UUID as it is sent, up to where a 16-bit UUID goes. Core Vol 3, Part B, 2.5.1. */
const BASE: readonly number[] = Object.freeze([0xfb, 0x34, 0x9b, 0x5f, 0x80, 0, 0, 0x80, 0, 0x10, 0, 0]);

/** The 16-bit form of a UUID that has one, so that equal UUIDs have equal bytes. */
export function shortenUuid(uuid: Uint8Array): Uint8Array {
  const end = BASE.length + SHORT_UUID_SIZE;
  const hasShortForm =
    uuid.length === LONG_UUID_SIZE &&
    isSameBytes(uuid.subarray(0, BASE.length), BASE) &&
    uuid[end] === 0 &&
    uuid[end + 1] === 0;
  return hasShortForm ? uuid.subarray(BASE.length, end) : uuid;
}

/** A UUID as it is sent: 2 or 16 bytes, least significant first. Throws if it is malformed. */
export function encodeUuid(uuid: Uuid): Uint8Array {
  if (typeof uuid === "number" && (uuid & 0xffff) === uuid) return Uint8Array.of(uuid, uuid >> 8);
  const groups = String(uuid).split("-");
  const digits = groups.join("").toLowerCase();
  const bytes = new Uint8Array(LONG_UUID_SIZE);
  let isValid = groups.map((group) => group.length).join() === "8,4,4,4,12";
  for (let at = 0; isValid && at < LONG_UUID_SIZE; at++) {
    const pair = digits.slice(2 * at, 2 * at + 2);
    const byte = (bytes[LONG_UUID_SIZE - 1 - at] = parseInt(pair, 16));
    isValid = byte >= 0 && byte.toString(16).padStart(2, "0") === pair;
  }
  if (!isValid)
    throw new RangeError(`${uuid} is not a UUID: give a 16-bit number, or 8-4-4-4-12 hexadecimal digits`);
  return shortenUuid(bytes);
}
