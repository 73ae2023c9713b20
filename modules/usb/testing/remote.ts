// The messages between a host in the simulator's tool and the virtual bus on XS. Integers are little-endian.
// The device answers each call at once and in order, so it never has to hold a transfer.
import type { Outcome } from "./pipes.js";

export const PORT_NAME = "usb";

// Both kinds of message begin with these.
export const KIND = 0;
export const ENDPOINT = 1;
export const LENGTH = 2;

/** From the tool. LENGTH bytes follow the header, except after Read, where that is how many it wants. */
export const Call = Object.freeze({
  Reset: 0,
  Unplug: 1,
  /** A SETUP packet, and any data to write. */
  Control: 2,
  Read: 3,
  Write: 4,
  /** No more calls will come, so an idle app may end. */
  Release: 5,
} as const);
export const CALL_SIZE = 4;
/** These bound what a call takes from the app's heap. */
export const MAX_CALL_PACKETS = 16;
export const MAX_CONTROL_WRITE = 4096;

/** From the device. */
export const Notice = Object.freeze({
  /** The end of a call: LENGTH bytes moved, and they follow if ENDPOINT is an IN one. */
  Result: 0,
  /** ENDPOINT, whose last result was a NAK, is worth trying again. */
  Ready: 1,
  Connected: 2,
  Disconnected: 3,
} as const);
/** An index into OUTCOMES. */
export const OUTCOME = 4;
/** The device's clock before and after the call, as doubles. */
export const STARTED = 8;
export const ENDED = 16;
export const NOTICE_SIZE = 24;

export const OUTCOMES: readonly Outcome[] = Object.freeze([
  "ack",
  "nak",
  "stall",
  "silence",
  "overflow",
  "wrong-toggle",
]);
