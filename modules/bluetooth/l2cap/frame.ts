// L2CAP's basic frame and its signalling commands: Core 5.4, Vol 3, Part A, sections 2.1, 3.1 and 4.
import { ACL_DATA } from "../hci/packet.js";

/** Offsets in a PDU. The length is the payload's. */
export const PDU_LENGTH = 0;
export const PDU_CID = 2;
export const PDU_HEADER_SIZE = 4;
export const MAX_PAYLOAD_SIZE = 0xffff;

/** Where the payload starts in the H4 packet that opens a PDU. */
export const PACKET_PAYLOAD = ACL_DATA + PDU_HEADER_SIZE;

export const Cid = Object.freeze({
  BR_EDR_SIGNALING: 1,
  ATT: 4,
  LE_SIGNALING: 5,
  SMP: 6,
} as const);

/** Offsets in a signalling command. The length is the data's. */
export const SIGNAL_CODE = 0;
export const SIGNAL_IDENTIFIER = 1;
export const SIGNAL_LENGTH = 2;
export const SIGNAL_DATA = 4;

export const SignalCode = Object.freeze({
  COMMAND_REJECT: 0x01,
  CONNECTION_REQUEST: 0x02,
  CONNECTION_RESPONSE: 0x03,
  CONFIGURATION_REQUEST: 0x04,
  CONFIGURATION_RESPONSE: 0x05,
  DISCONNECTION_REQUEST: 0x06,
  DISCONNECTION_RESPONSE: 0x07,
  PARAMETER_UPDATE_REQUEST: 0x12,
  PARAMETER_UPDATE_RESPONSE: 0x13,
  LE_CONNECTION_REQUEST: 0x14,
  LE_CONNECTION_RESPONSE: 0x15,
  FLOW_CONTROL_CREDIT: 0x16,
} as const);

/** The identifier after this one. They run from 1 to 255. */
export function nextIdentifier(identifier: number): number {
  return (identifier % 0xff) + 1;
}
