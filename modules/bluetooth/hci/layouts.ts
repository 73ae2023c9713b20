// The packets that ACL flow control depends on. Sections are in Core 5.4, Vol 4, Part E. Offsets count from
// the type byte, and SIZE is the least size of the whole packet.
import { readUint16 } from "../../bytes/integers.js";
import { EventCode, HciError, LeEventCode } from "./codes.js";
import { EVENT_CODE, EVENT_PARAMETERS, HANDLE_MASK, MAX_HANDLE } from "./packet.js";

/** The replies to Read Buffer Size (7.4.5) and to both versions of LE Read Buffer Size (7.8.2). */
export const BUFFER_SIZE = Object.freeze({ LENGTH: 7, TOTAL: 10, SIZE: 14 });
export const LE_BUFFER_SIZE = Object.freeze({ LENGTH: 7, TOTAL: 9, SIZE: 10 });
/** The Host Buffer Size command (7.3.39). */
export const HOST_BUFFER_SIZE = Object.freeze({ TOTAL: 7, SIZE: 11 });
/** A list of completed packets is a number of rows, then a handle and a count in each (7.3.40, 7.7.19). */
export const ROW_COUNT = 2;
export const ROW_SIZE = 4;

const CONNECTION = Object.freeze({ STATUS: 3, LINK_TYPE: 12, SIZE: 14 });
const LE_CONNECTION = Object.freeze({ STATUS: 4, SIZE: 22 });
const DISCONNECTION = Object.freeze({ STATUS: 3, SIZE: 7 });
const LINK_TYPE_ACL = 1;

function successfulHandle(event: Uint8Array, { STATUS, SIZE }: { STATUS: number; SIZE: number }): number {
  const handle = readUint16(event, STATUS + 1) & HANDLE_MASK;
  return event.length >= SIZE && event[STATUS] === HciError.SUCCESS && handle <= MAX_HANDLE ? handle : -1;
}

/** The ACL link that an event announces (7.7.3, 7.7.65.1, 7.7.65.10), or -1. */
export function connectedHandle(event: Uint8Array): number {
  if (event[EVENT_CODE] === EventCode.CONNECTION_COMPLETE)
    return event[CONNECTION.LINK_TYPE] === LINK_TYPE_ACL ? successfulHandle(event, CONNECTION) : -1;
  const code = event[EVENT_CODE] === EventCode.LE_META ? event[EVENT_PARAMETERS] : -1;
  const isConnection =
    code === LeEventCode.CONNECTION_COMPLETE ||
    code === LeEventCode.ENHANCED_CONNECTION_COMPLETE ||
    code === LeEventCode.ENHANCED_CONNECTION_COMPLETE_V2;
  return isConnection ? successfulHandle(event, LE_CONNECTION) : -1;
}

/** The link that an event ends (7.7.5), or -1. */
export function disconnectedHandle(event: Uint8Array): number {
  return event[EVENT_CODE] === EventCode.DISCONNECTION_COMPLETE ? successfulHandle(event, DISCONNECTION) : -1;
}
