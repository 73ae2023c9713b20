// USB/IP 1.1.1, as in Linux's Documentation/usb/usbip_protocol.rst. Big-endian, but for SETUP packets.
import { readUint16 } from "../../modules/bytes/integers.js";
import { CONFIGURATION_VALUE } from "../../modules/usb/descriptors.js";
import { Direction, endpointAddress } from "../../modules/usb/endpoint-address.js";
import { DeviceField } from "../../modules/usb/testing/parse.js";
import { DEVICE_ADDRESS, type DeviceInfo } from "./host.js";
import { BUS_NUMBER } from "./pcap.js";
import type { Urb, UrbResult } from "./urb.js";

export const BUS_ID = "1-1";
export const BUS_ID_SIZE = 32;
export const OPERATION_SIZE = 8;
export const COMMAND_SIZE = 48;
export const Operation = { Import: 0x8003, List: 0x8005 } as const;
export const OperationStatus = { Ok: 0, Busy: 2, NoDevice: 4 } as const;

export const VERSION = 0x0111;
const IS_REQUEST = 0x8000;
const PATH = "/redroot/simulator";
const PATH_SIZE = 256;
const FULL_SPEED = 2;
export const Command = { Submit: 1, Unlink: 2, SubmitReply: 3, UnlinkReply: 4 } as const;
/** Offsets in a command. An unlink has its target where a submission has its flags. */
export const Field = {
  Command: 0,
  Sequence: 4,
  Direction: 12,
  Endpoint: 16,
  Flags: 20,
  Length: 24,
  Packets: 32,
  Setup: 40,
};
const ZERO_PACKET_FLAG = 0x40;
/** What usbfs lets all of its URBs hold, by default. */
const MAX_URB_LENGTH = 1 << 24;

/** The client has said something after which the stream cannot be trusted. */
export class ProtocolError extends Error {}

export type UsbipCommand =
  | { readonly sequence: number; readonly urb: Omit<Urb, "data"> }
  | { readonly sequence: number; readonly unlink: number };

export function bigEndian(size: 2 | 4, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, at) => bytes.writeUIntBE(value >>> 0, size * at, size));
  return bytes;
}

export function padded(text: string, size: number): Buffer {
  return Buffer.concat([Buffer.from(text)], size);
}

export function decodeOperation(bytes: Buffer): number {
  const code = bytes.readUInt16BE(2);
  if (bytes.readUInt16BE(0) !== VERSION) throw new ProtocolError("it does not speak USB/IP 1.1.1");
  if (code !== Operation.Import && code !== Operation.List)
    throw new ProtocolError(`unknown operation ${code}`);
  return code;
}

export function decodeBusId(bytes: Buffer): string {
  return bytes.toString("latin1").split("\0")[0];
}

function reply(operation: number, status: number, ...body: Uint8Array[]): Buffer {
  return Buffer.concat([bigEndian(2, VERSION, operation & ~IS_REQUEST), bigEndian(4, status), ...body]);
}

function activeInterfaces({ interfaces }: DeviceInfo): DeviceInfo["interfaces"] {
  return interfaces.filter((each) => each.alternate === 0);
}

function encodeDevice(device: DeviceInfo): Buffer {
  const { descriptor } = device;
  const ids = [DeviceField.Vendor, DeviceField.Product, DeviceField.Version];
  return Buffer.concat([
    padded(PATH, PATH_SIZE),
    padded(BUS_ID, BUS_ID_SIZE),
    bigEndian(4, BUS_NUMBER, DEVICE_ADDRESS, FULL_SPEED),
    bigEndian(2, ...ids.map((offset) => readUint16(descriptor, offset))),
    descriptor.subarray(DeviceField.Class, DeviceField.PacketSize),
    Uint8Array.of(
      CONFIGURATION_VALUE,
      descriptor[DeviceField.Configurations],
      activeInterfaces(device).length,
    ),
  ]);
}

export function listReply(device: DeviceInfo | undefined): Buffer {
  if (!device) return reply(Operation.List, OperationStatus.Ok, bigEndian(4, 0));
  const interfaces = activeInterfaces(device).map((each) =>
    Uint8Array.of(each.classCode, each.subclass, each.protocol, 0),
  );
  return reply(Operation.List, OperationStatus.Ok, bigEndian(4, 1), encodeDevice(device), ...interfaces);
}

/** Grants the device, or refuses with an OperationStatus. */
export function importReply(outcome: DeviceInfo | number): Buffer {
  if (typeof outcome === "number") return reply(Operation.Import, outcome);
  return reply(Operation.Import, OperationStatus.Ok, encodeDevice(outcome));
}

export function decodeCommand(bytes: Buffer): UsbipCommand {
  const word = (offset: number): number => bytes.readUInt32BE(offset);
  const sequence = word(Field.Sequence);
  if (word(Field.Command) === Command.Unlink) return { sequence, unlink: word(Field.Flags) };
  if (word(Field.Command) !== Command.Submit)
    throw new ProtocolError(`unknown command ${word(Field.Command)}`);
  const [number, isIn, length] = [word(Field.Endpoint), word(Field.Direction), word(Field.Length)];
  if (number > 15 || isIn > 1) throw new ProtocolError("an URB for no possible endpoint");
  if (length > MAX_URB_LENGTH) throw new ProtocolError(`an URB of ${length} bytes`);
  if (bytes.readInt32BE(Field.Packets) > 0) throw new ProtocolError("an isochronous URB");
  const endpoint = endpointAddress(number, isIn ? Direction.In : Direction.Out);
  const setup = number === 0 ? bytes.subarray(Field.Setup) : undefined;
  return {
    sequence,
    urb: { endpoint, setup, length, terminate: !isIn && (word(Field.Flags) & ZERO_PACKET_FLAG) !== 0 },
  };
}

export function submitReply(sequence: number, { status, length, data }: UrbResult): Buffer {
  const header = Buffer.concat(
    [bigEndian(4, Command.SubmitReply, sequence, 0, 0, 0, status, length)],
    COMMAND_SIZE,
  );
  return Buffer.concat([header, data]);
}

export function unlinkReply(sequence: number, status: number): Buffer {
  return Buffer.concat([bigEndian(4, Command.UnlinkReply, sequence, 0, 0, 0, status)], COMMAND_SIZE);
}
