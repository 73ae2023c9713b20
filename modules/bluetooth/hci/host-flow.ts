// The packets of controller-to-host flow control: Core 5.4, Vol 4, Part E, 4.2 and 7.3.38 to 7.3.40.
import { writeUint16 } from "../../bytes/integers.js";
import { Opcode } from "./codes.js";
import { ROW_COUNT, ROW_SIZE } from "./layouts.js";
import { COMMAND_PARAMETERS, commandPacket } from "./packet.js";

/** The bit of Set Controller To Host Flow Control's parameter that turns it on for ACL data. */
export const FLOW_CONTROL_ACL = 1;

const ROW = COMMAND_PARAMETERS + 1;

/** A Host Number Of Completed Packets command with one row, which `setHostCompleted` fills in. */
export function hostCompletedPacket(): Uint8Array {
  const packet = commandPacket(Opcode.HOST_NUMBER_OF_COMPLETED_PACKETS, new Uint8Array(1 + ROW_SIZE));
  packet[COMMAND_PARAMETERS] = 1;
  return packet;
}

/** Returns `packet`. */
export function setHostCompleted(packet: Uint8Array, handle: number, count: number): Uint8Array {
  writeUint16(packet, ROW, handle);
  writeUint16(packet, ROW + ROW_COUNT, count);
  return packet;
}
