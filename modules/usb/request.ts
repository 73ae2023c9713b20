import { readUint16 } from "../bytes/integers.js";
import type { Direction } from "./endpoint-address.js";

// The fields of bmRequestType (USB 2.0, table 9-2), in place, so that they can be joined with `|`.
export const RequestType = Object.freeze({ Standard: 0x00, Class: 0x20, Vendor: 0x40 } as const);
export const Recipient = Object.freeze({ Device: 0, Interface: 1, Endpoint: 2, Other: 3 } as const);
const DIRECTION_MASK = 0x80;
const TYPE_MASK = 0x60;
const RECIPIENT_MASK = 0x1f;

/** USB 2.0, table 9-4. */
export const StandardRequest = Object.freeze({
  GetStatus: 0,
  ClearFeature: 1,
  SetFeature: 3,
  SetAddress: 5,
  GetDescriptor: 6,
  SetDescriptor: 7,
  GetConfiguration: 8,
  SetConfiguration: 9,
  GetInterface: 10,
  SetInterface: 11,
  SynchFrame: 12,
} as const);

/** USB 2.0, table 9-6. */
export const Feature = Object.freeze({ EndpointHalt: 0, RemoteWakeup: 1 } as const);

export const SETUP_SIZE = 8;

/** A SETUP packet (USB 2.0, 9.3). */
export interface Request {
  readonly direction: Direction;
  /** A RequestType. */
  readonly type: number;
  /** A Recipient. */
  readonly recipient: number;
  /** bRequest. */
  readonly code: number;
  readonly value: number;
  readonly index: number;
  readonly length: number;
}

/**
 * Bytes answer an IN request: they are cut to `request.length`, and must not change before the next request.
 * `true` accepts an OUT request. Anything else stalls.
 */
export type Reply = Uint8Array | boolean | undefined;

/** `data` is the whole data stage of an OUT request, valid only during the call. */
export type RequestHandler = (request: Request, data: Uint8Array) => Reply;

export function decodeRequest(packet: Uint8Array): Request {
  return {
    direction: (packet[0] & DIRECTION_MASK) as Direction,
    type: packet[0] & TYPE_MASK,
    recipient: packet[0] & RECIPIENT_MASK,
    code: packet[1],
    value: readUint16(packet, 2),
    index: readUint16(packet, 4),
    length: readUint16(packet, 6),
  };
}

/** Whether this is the given standard request. */
export function isStandard(request: Request, code: number): boolean {
  return request.type === RequestType.Standard && request.code === code;
}
