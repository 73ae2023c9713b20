// How the simulator's device asks Node for crypto and storage. No firmware includes this.
// A call and its answer have one shape: a code, two 16-bit lengths, and two strings of bytes.
import { readUint16 } from "../../../bytes/integers.js";
import { concatBytes } from "../octets.js";

export const CRYPTO_PORT = "crypto";
export const STORAGE_PORT = "storage";

/** A call's code. An answer's is a Status. */
export const Call = Object.freeze({
  RANDOM_BYTES: 0,
  AES_128: 1,
  AES_CMAC: 2,
  GENERATE_KEY_PAIR: 3,
  ECDH: 4,
  READ: 5,
  WRITE: 6,
  REMOVE: 7,
} as const);

export const MESSAGE_HEADER_SIZE = 5;
export const MAX_PART_SIZE = 0xffff;
const FIRST_LENGTH = 1;
const SECOND_LENGTH = 3;

export interface Message {
  readonly code: number;
  readonly first: Uint8Array;
  readonly second: Uint8Array;
}

export function encodeMessage(
  code: number,
  first: ArrayLike<number> = [],
  second: ArrayLike<number> = [],
): Uint8Array {
  return concatBytes(
    [code, first.length, first.length >> 8, second.length, second.length >> 8],
    first,
    second,
  );
}

/** How many bytes follow this header. */
export function bodySize(header: Uint8Array): number {
  return readUint16(header, FIRST_LENGTH) + readUint16(header, SECOND_LENGTH);
}

export function decodeMessage(header: Uint8Array, body: Uint8Array): Message {
  const split = readUint16(header, FIRST_LENGTH);
  return { code: header[0], first: body.subarray(0, split), second: body.subarray(split) };
}
