// A transfer as Linux sees it, which is how both USB/IP and the capture format do.
import type { EndpointAddress } from "../../modules/usb/endpoint-address.js";

/** Linux's negated error numbers. */
export const UrbStatus = {
  Ok: 0,
  NoMemory: -12,
  Invalid: -22,
  Stalled: -32,
  NoAnswer: -71,
  Overflow: -75,
  WrongToggle: -84,
  Unlinked: -104,
  InProgress: -115,
} as const;

export interface Urb {
  /** On endpoint 0 too, it has the direction of the data. */
  readonly endpoint: EndpointAddress;
  /** Present on endpoint 0 only. */
  readonly setup?: Uint8Array;
  /** How many bytes to read or to write. */
  readonly length: number;
  /** The bytes to write; empty for a read. */
  readonly data: Uint8Array;
  /** Follows a write that fills its last packet with an empty one. */
  readonly terminate?: boolean;
}

export interface UrbResult {
  readonly status: number;
  /** How many bytes moved. */
  readonly length: number;
  /** The bytes that were read; empty for a write. */
  readonly data: Uint8Array;
}

export function emptyResult(status: number): UrbResult {
  return { status, length: 0, data: new Uint8Array(0) };
}
