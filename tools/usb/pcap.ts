// usb.pcap: a pcap file of link type USB_LINUX_MMAPPED, which is what Linux's usbmon gives. Little-endian.
import { TransferType } from "../../modules/usb/controller.js";
import { Direction, endpointDirection } from "../../modules/usb/endpoint-address.js";
import { type Urb, type UrbResult, UrbStatus } from "./urb.js";

const MAGIC = 0xa1b2c3d4;
const VERSION_2_4 = 0x00040002;
const LINK_TYPE = 220;
/** Longer data is cut, as usbmon cuts it. */
const SNAP_LENGTH = 0x40000;

export const FILE_HEADER_SIZE = 24;
/** Seconds, microseconds, the bytes kept and the bytes that there were: 32 bits each. */
export const RECORD_HEADER_SIZE = 16;

/** Offsets in usbmon's header, which begins each record. */
export const Usbmon = {
  Id: 0,
  Event: 8,
  Type: 9,
  Endpoint: 10,
  Device: 11,
  Bus: 12,
  SetupFlag: 14,
  DataFlag: 15,
  Seconds: 16,
  Microseconds: 24,
  Status: 28,
  Length: 32,
  DataLength: 36,
  Setup: 40,
  Size: 64,
} as const;
/** usbmon numbers the types its own way. */
export const UsbmonType = { Interrupt: 1, Control: 2, Bulk: 3 } as const;
export const BUS_NUMBER = 1;

export interface UrbEvent {
  /** Pairs a completion with its submission. */
  readonly id: number;
  /** Microseconds since the Unix epoch. */
  readonly time: number;
  readonly device: number;
  /** A TransferType, where it is not endpoint 0. */
  readonly type?: number;
  readonly urb: Urb;
  /** Absent from a submission. */
  readonly result?: UrbResult;
}

function words(...values: number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  values.forEach((value, at) => view.setUint32(4 * at, value, true));
  return new Uint8Array(view.buffer);
}

export function pcapHeader(): Uint8Array {
  return words(MAGIC, VERSION_2_4, 0, 0, SNAP_LENGTH, LINK_TYPE);
}

export function pcapRecord({ id, time, device, type, urb, result }: UrbEvent): Uint8Array {
  const isIn = endpointDirection(urb.endpoint) === Direction.In;
  const whole = (result ?? urb).data;
  const data = whole.subarray(0, SNAP_LENGTH - Usbmon.Size);
  const setup = result ? undefined : urb.setup;
  const [seconds, microseconds] = [Math.floor(time / 1e6), Math.floor(time % 1e6)];
  const record = new Uint8Array(RECORD_HEADER_SIZE + Usbmon.Size + data.length);
  record.set(words(seconds, microseconds, Usbmon.Size + data.length, Usbmon.Size + whole.length));

  const header = record.subarray(RECORD_HEADER_SIZE);
  const dataType = type === TransferType.Interrupt ? UsbmonType.Interrupt : UsbmonType.Bulk;
  // A flag is 0 where the field is there, and otherwise a character that says why not.
  const hasData = isIn === (result !== undefined);
  header.set(words(id), Usbmon.Id);
  header[Usbmon.Event] = (result ? "C" : "S").charCodeAt(0);
  header[Usbmon.Type] = urb.setup ? UsbmonType.Control : dataType;
  header[Usbmon.Endpoint] = urb.endpoint;
  header[Usbmon.Device] = device;
  header[Usbmon.Bus] = BUS_NUMBER;
  header[Usbmon.SetupFlag] = setup ? 0 : "-".charCodeAt(0);
  header[Usbmon.DataFlag] = hasData ? 0 : (isIn ? "<" : ">").charCodeAt(0);
  header.set(words(seconds), Usbmon.Seconds);
  header.set(words(microseconds), Usbmon.Microseconds);
  header.set(words(result?.status ?? UrbStatus.InProgress), Usbmon.Status);
  header.set(words((result ?? urb).length), Usbmon.Length);
  header.set(words(data.length), Usbmon.DataLength);
  if (setup) header.set(setup, Usbmon.Setup);
  header.set(data, Usbmon.Size);
  return record;
}
