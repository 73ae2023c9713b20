// The Attribute Protocol's numbers and packets. Core Vol 3, Part F.
import { writeUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";

export const DEFAULT_MTU = 23;
export const MAX_MTU = 517;
export const MAX_VALUE_LENGTH = 512;
export const LAST_HANDLE = 0xffff;
/** An opcode and a handle, which come before the value in a write, a notification or an indication. */
export const VALUE_HEADER_SIZE = 3;
export const TRANSACTION_TIMEOUT_MS = 30_000;

/** Section 3.4.8. A response's opcode is its request's plus one. */
export const AttOpcode = Object.freeze({
  ERROR_RESPONSE: 0x01,
  EXCHANGE_MTU: 0x02,
  FIND_INFORMATION: 0x04,
  FIND_BY_TYPE_VALUE: 0x06,
  READ_BY_TYPE: 0x08,
  READ: 0x0a,
  READ_BLOB: 0x0c,
  READ_MULTIPLE: 0x0e,
  READ_BY_GROUP_TYPE: 0x10,
  WRITE: 0x12,
  PREPARE_WRITE: 0x16,
  EXECUTE_WRITE: 0x18,
  NOTIFICATION: 0x1b,
  INDICATION: 0x1d,
  CONFIRMATION: 0x1e,
  READ_MULTIPLE_VARIABLE: 0x20,
  MULTIPLE_NOTIFICATION: 0x23,
  WRITE_COMMAND: 0x52,
} as const);

const COMMAND_FLAG = 0x40;

/** Whether a packet calls for a response. What a server sends has an odd opcode. */
export function isRequest(opcode: number): boolean {
  const isFromServer = opcode % 2 === 1 && opcode <= AttOpcode.MULTIPLE_NOTIFICATION;
  return !(opcode & COMMAND_FLAG) && !isFromServer && opcode !== AttOpcode.CONFIRMATION;
}

/** One of the codes below, or one of the application's own, from 0x80 to 0x9f. */
export type AttError = number;

/** Section 3.4.1.1, and the Core Specification Supplement, Part B. */
export const AttError = Object.freeze({
  INVALID_HANDLE: 0x01,
  READ_NOT_PERMITTED: 0x02,
  WRITE_NOT_PERMITTED: 0x03,
  INVALID_PDU: 0x04,
  INSUFFICIENT_AUTHENTICATION: 0x05,
  REQUEST_NOT_SUPPORTED: 0x06,
  INVALID_OFFSET: 0x07,
  INSUFFICIENT_AUTHORIZATION: 0x08,
  PREPARE_QUEUE_FULL: 0x09,
  ATTRIBUTE_NOT_FOUND: 0x0a,
  ATTRIBUTE_NOT_LONG: 0x0b,
  INVALID_ATTRIBUTE_VALUE_LENGTH: 0x0d,
  UNLIKELY_ERROR: 0x0e,
  INSUFFICIENT_ENCRYPTION: 0x0f,
  UNSUPPORTED_GROUP_TYPE: 0x10,
  INSUFFICIENT_RESOURCES: 0x11,
  DATABASE_OUT_OF_SYNC: 0x12,
  VALUE_NOT_ALLOWED: 0x13,
  WRITE_REQUEST_REJECTED: 0xfc,
  CCC_IMPROPERLY_CONFIGURED: 0xfd,
  PROCEDURE_ALREADY_IN_PROGRESS: 0xfe,
  OUT_OF_RANGE: 0xff,
} as const);

/** Work that may have to wait for a delegate: it yields the promise, and is resumed with the outcome. */
export type Steps<T> = Generator<PromiseLike<unknown>, T, unknown>;

export function errorResponse(request: Uint8Array, handle: number, error: AttError): Uint8Array {
  return Uint8Array.of(AttOpcode.ERROR_RESPONSE, request[0], handle, handle >> 8, error);
}

/** Builds the response to a request, within the MTU. */
export class ResponseWriter {
  readonly #bytes: Uint8Array;
  length = 1;

  constructor(request: Uint8Array, mtu: number) {
    this.#bytes = new Uint8Array(mtu);
    this.#bytes[0] = request[0] + 1;
  }

  get room(): number {
    return this.#bytes.length - this.length;
  }

  addUint8(value: number): void {
    this.#bytes[this.length++] = value;
  }

  addUint16(value: number): void {
    writeUint16(this.#bytes, this.length, value);
    this.length += 2;
  }

  /** Adds the first `count` bytes of `value`, or as many of them as fit. */
  add(value: Uint8Array, count = value.length): void {
    count = Math.min(count, this.room);
    copyBytes(this.#bytes, this.length, value, 0, count);
    this.length += count;
  }

  finish(): Uint8Array {
    return this.#bytes.subarray(0, this.length);
  }
}
