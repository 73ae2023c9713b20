// One line about an H4 packet, in the names of the stack's own tables. Wireshark has the rest.
import { AttError, AttOpcode, VALUE_HEADER_SIZE, isRequest } from "../../modules/bluetooth/gatt/att.js";
import { EventCode, HciError, LeEventCode, Opcode } from "../../modules/bluetooth/hci/codes.js";
import { connectedHandle, disconnectedHandle } from "../../modules/bluetooth/hci/layouts.js";
import * as H4 from "../../modules/bluetooth/hci/packet.js";
import { Cid, PACKET_PAYLOAD, PDU_CID, PDU_LENGTH, SignalCode } from "../../modules/bluetooth/l2cap/frame.js";
import { SmpCode } from "../../modules/bluetooth/security/smp.js";
import { readUint16 } from "../../modules/bytes/integers.js";
import { byteCount, hex, titles } from "./wording.js";

const COMMANDS = titles(Opcode);
const EVENTS = titles(EventCode);
const LE_EVENTS = titles(LeEventCode);
const HCI_ERRORS = titles(HciError);
const SIGNALS = titles(SignalCode);
const SMP_COMMANDS = titles(SmpCode);
const ATT_METHODS = titles(AttOpcode);
const ATT_ERRORS = titles(AttError);

/** Offsets in Command Status and Disconnection Complete (Core 5.4, Vol 4, Part E, 7.7.15 and 7.7.5). */
const STATUS_OPCODE = 5;
const DISCONNECTION_REASON = 6;
/** Offsets in ATT packets (Vol 3, Part F, 3.4). */
const ATT_HANDLE = 1;
const ATT_ERROR_CODE = 4;
const WITH_VALUE: readonly number[] = [
  AttOpcode.WRITE,
  AttOpcode.WRITE_COMMAND,
  AttOpcode.NOTIFICATION,
  AttOpcode.INDICATION,
];
const WITH_HANDLE = [...WITH_VALUE, AttOpcode.READ, AttOpcode.READ_BLOB, AttOpcode.PREPARE_WRITE];

function nameIn(names: ReadonlyMap<number, string>, kind: string, code = 0, digits = 2): string {
  return names.get(code) ?? `${kind} ${hex(code, digits)}`;
}

function command(packet: Uint8Array, at: number): string {
  return nameIn(COMMANDS, "Command", readUint16(packet, at), 4);
}

function outcome(status: number | undefined, success: string): string {
  return status ? `failed: ${nameIn(HCI_ERRORS, "error", status)}` : success;
}

function event(packet: Uint8Array): string {
  const code = packet[H4.EVENT_CODE];
  const first = packet[H4.EVENT_PARAMETERS];
  if (code === EventCode.COMMAND_COMPLETE)
    return `${command(packet, H4.COMPLETE_OPCODE)} ${outcome(packet[H4.COMPLETE_STATUS], "complete")}`;
  if (code === EventCode.COMMAND_STATUS)
    return `${command(packet, STATUS_OPCODE)} ${outcome(first, "pending")}`;
  const name =
    code === EventCode.LE_META ? `LE ${nameIn(LE_EVENTS, "event", first)}` : nameIn(EVENTS, "Event", code);
  if (connectedHandle(packet) >= 0) return `${name}, link ${hex(connectedHandle(packet), 4)}`;
  if (disconnectedHandle(packet) < 0) return name;
  const reason = nameIn(HCI_ERRORS, "reason", packet[DISCONNECTION_REASON]);
  return `${name}, link ${hex(disconnectedHandle(packet), 4)}: ${reason}`;
}

function attMethod(opcode = 0): string {
  const name = ATT_METHODS.get(opcode);
  if (name) return isRequest(opcode) ? `${name} Request` : name;
  const request = isRequest(opcode - 1) && ATT_METHODS.get(opcode - 1);
  return request ? `${request} Response` : `opcode ${hex(opcode)}`;
}

function att(pdu: Uint8Array, length: number): string {
  const [opcode] = pdu;
  if (opcode === AttOpcode.ERROR_RESPONSE)
    return `${attMethod(pdu[1])} failed: ${nameIn(ATT_ERRORS, "error", pdu[ATT_ERROR_CODE])}`;
  const parts = [attMethod(opcode)];
  if (WITH_HANDLE.includes(opcode)) parts.push(`attribute ${hex(readUint16(pdu, ATT_HANDLE), 4)}`);
  if (WITH_VALUE.includes(opcode) && length >= VALUE_HEADER_SIZE)
    parts.push(byteCount(length - VALUE_HEADER_SIZE));
  if (opcode === AttOpcode.READ + 1 && length) parts.push(byteCount(length - 1));
  return parts.join(", ");
}

function acl(packet: Uint8Array): string {
  const isFirst = (readUint16(packet, H4.ACL_HANDLE) & H4.BOUNDARY_MASK) !== H4.CONTINUATION;
  if (!isFirst || packet.length <= PACKET_PAYLOAD)
    return `ACL ${isFirst ? "data" : "continuation"}, ${byteCount(packet.length - H4.ACL_DATA)}`;
  const length = readUint16(packet, H4.ACL_DATA + PDU_LENGTH);
  const cid = readUint16(packet, H4.ACL_DATA + PDU_CID);
  const payload = packet.subarray(PACKET_PAYLOAD);
  if (cid === Cid.ATT) return `ATT ${att(payload, length)}`;
  if (cid === Cid.SMP) return `SMP ${nameIn(SMP_COMMANDS, "command", payload[0])}`;
  if (cid === Cid.LE_SIGNALING || cid === Cid.BR_EDR_SIGNALING)
    return `L2CAP ${nameIn(SIGNALS, "signal", payload[0])}`;
  return `L2CAP channel ${hex(cid, 4)}, ${byteCount(length)}`;
}

export function summarizeHci(packet: Uint8Array): string {
  if (!H4.isWholePacket(packet)) return `Malformed packet, ${byteCount(packet.length)}`;
  if (packet[0] === H4.PacketType.COMMAND) return command(packet, H4.COMMAND_OPCODE);
  if (packet[0] === H4.PacketType.EVENT) return event(packet);
  if (packet[0] === H4.PacketType.ACL) return acl(packet);
  return `${packet[0] === H4.PacketType.SCO ? "SCO" : "ISO"} packet, ${byteCount(packet.length)}`;
}
