// The key functions of Core Vol 3, Part H, 2.2. Their arguments and results are as packets carry them, least
// significant byte first, and are turned round for the host's crypto. Each throws if that fails.
import { readUint32 } from "../../bytes/integers.js";
import { type Result, isOk, statusName } from "../../status/index.js";
import type { BluetoothCrypto } from "./crypto.js";
import { concatBytes, reversed } from "./octets.js";

export const KEY_SIZE = 16;
export const COORDINATE_SIZE = 32;

const F5_SALT: readonly number[] = Object.freeze([
  0xbe, 0x83, 0x60, 0x5a, 0xdb, 0x0b, 0x37, 0x60, 0x38, 0xa5, 0xf5, 0xaa, 0x91, 0x83, 0x88, 0x6c,
]);
/** "btle" */
const F5_KEY_ID: readonly number[] = Object.freeze([0x65, 0x6c, 0x74, 0x62]);
/** 256 bits */
const F5_LENGTH: readonly number[] = Object.freeze([0x00, 0x01]);
const AH_SIZE = 3;

export function must<T extends object>(result: Result<T>): T {
  if (isOk(result)) return result;
  throw new Error(`the host's crypto gave ${statusName(result)}`);
}

/** The AES-CMAC of `parts`, which are listed as the specification joins them, most significant first. */
function cmac(crypto: BluetoothCrypto, key: ArrayLike<number>, ...parts: ArrayLike<number>[]): Uint8Array {
  return must(crypto.aesCmac(reversed(key), concatBytes(...parts.reverse()).reverse())).reverse();
}

/** The functions take an address's type as its most significant byte. */
function typed(address: Uint8Array): Uint8Array {
  return concatBytes(address.subarray(1), [address[0]]);
}

/** Turns each coordinate of a public key round, in either direction. */
export function swapPoint(point: Uint8Array): Uint8Array {
  return concatBytes(reversed(point.subarray(0, COORDINATE_SIZE)), reversed(point.subarray(COORDINATE_SIZE)));
}

/** The hash in a resolvable private address (2.2.2). */
export function ah(crypto: BluetoothCrypto, irk: Uint8Array, prand: Uint8Array): Uint8Array {
  const block = concatBytes(prand, new Uint8Array(KEY_SIZE - AH_SIZE)).reverse();
  return must(crypto.aes128(reversed(irk), block))
    .reverse()
    .subarray(0, AH_SIZE);
}

/** A confirm value (2.2.6). */
export function f4(
  crypto: BluetoothCrypto,
  u: Uint8Array,
  v: Uint8Array,
  x: Uint8Array,
  z: number,
): Uint8Array {
  return cmac(crypto, x, u, v, [z]);
}

/** The keys that come from the shared secret `w` (2.2.7). */
export function f5(
  crypto: BluetoothCrypto,
  w: Uint8Array,
  n1: Uint8Array,
  n2: Uint8Array,
  a1: Uint8Array,
  a2: Uint8Array,
): { macKey: Uint8Array; ltk: Uint8Array } {
  const t = cmac(crypto, F5_SALT, w);
  const rest = concatBytes(F5_LENGTH, typed(a2), typed(a1), n2, n1, F5_KEY_ID);
  return { macKey: cmac(crypto, t, [0], rest), ltk: cmac(crypto, t, [1], rest) };
}

/** A check value (2.2.8). */
export function f6(
  crypto: BluetoothCrypto,
  w: Uint8Array,
  n1: Uint8Array,
  n2: Uint8Array,
  r: Uint8Array,
  ioCap: Uint8Array,
  a1: Uint8Array,
  a2: Uint8Array,
): Uint8Array {
  return cmac(crypto, w, n1, n2, r, ioCap, typed(a1), typed(a2));
}

/** The number whose last six digits the user compares (2.2.9). */
export function g2(
  crypto: BluetoothCrypto,
  u: Uint8Array,
  v: Uint8Array,
  x: Uint8Array,
  y: Uint8Array,
): number {
  return readUint32(cmac(crypto, x, u, v, y), 0);
}
