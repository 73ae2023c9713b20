// The codes and the fixed replies of SPC-2 and SBC. SCSI is big-endian.
import { encodeUtf8 } from "../../../bytes/utf8.js";

export const Operation = Object.freeze({
  TestUnitReady: 0x00,
  RequestSense: 0x03,
  Inquiry: 0x12,
  ModeSense6: 0x1a,
  StartStopUnit: 0x1b,
  PreventAllowRemoval: 0x1e,
  ReadFormatCapacities: 0x23,
  ReadCapacity: 0x25,
  Read10: 0x28,
  Write10: 0x2a,
  Verify10: 0x2f,
  SynchronizeCache: 0x35,
  ModeSense10: 0x5a,
} as const);

/** The sense key in the high byte, and the additional sense code in the low. */
export const Sense = Object.freeze({
  None: 0x0000,
  MediumNotPresent: 0x023a,
  WriteError: 0x030c,
  ReadError: 0x0311,
  InvalidOperation: 0x0520,
  BlockOutOfRange: 0x0521,
  InvalidField: 0x0524,
  RemovalPrevented: 0x0553,
  MediumChanged: 0x0628,
  WriteProtected: 0x0727,
} as const);
const REMOVAL_PREVENTED_QUALIFIER = 2;

const REMOVABLE = 0x80;
const SCSI_2 = 2;
const INQUIRY_SIZE = 36;
const CURRENT_ERROR = 0x70;
const SENSE_SIZE = 18;
const WRITE_PROTECTED = 0x80;
const CACHING_PAGE = 0x08;
const ALL_PAGES = 0x3f;
const CACHING_PAGE_SIZE = 20;
const FORMATTED_MEDIUM = 2;
const NO_MEDIUM = 3;

export interface DriveIdentity {
  /** What the host's disk tools show: printable ASCII, at most 8, 16 and 4 characters. */
  readonly vendor?: string;
  readonly product?: string;
  readonly revision?: string;
}

export function readBig16(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 8) | bytes[at + 1];
}

export function readBig32(bytes: Uint8Array, at: number): number {
  return readBig16(bytes, at) * 0x10000 + readBig16(bytes, at + 2);
}

function big32(value: number): number[] {
  return [value >> 24, value >> 16, value >> 8, value];
}

function asciiField(name: string, text: string, width: number): Uint8Array {
  const bytes = encodeUtf8(text.padEnd(width));
  if (bytes.length > width || bytes.some((byte) => byte < 0x20 || byte > 0x7e))
    throw new RangeError(`a drive's ${name} is at most ${width} printable ASCII characters, not "${text}"`);
  return bytes;
}

export function inquiryData({
  vendor = "Redroot",
  product = "Drive",
  revision = "1.0",
}: DriveIdentity): Uint8Array {
  const data = new Uint8Array(INQUIRY_SIZE);
  data.set([0, REMOVABLE, SCSI_2, SCSI_2, INQUIRY_SIZE - 5]);
  data.set(asciiField("vendor", vendor, 8), 8);
  data.set(asciiField("product", product, 16), 16);
  data.set(asciiField("revision", revision, 4), 32);
  return data;
}

export function senseData(sense: number): Uint8Array {
  const qualifier = sense === Sense.RemovalPrevented ? REMOVAL_PREVENTED_QUALIFIER : 0;
  return Uint8Array.of(
    CURRENT_ERROR,
    0,
    sense >> 8,
    0,
    0,
    0,
    0,
    SENSE_SIZE - 8,
    0,
    0,
    0,
    0,
    sense,
    qualifier,
    0,
    0,
    0,
    0,
  );
}

/** The only page is the caching one, which says that writes are not cached. */
export function modeData(isLong: boolean, pageCode: number, isReadOnly: boolean): Uint8Array | undefined {
  const page = pageCode & ALL_PAGES;
  if (page !== CACHING_PAGE && page !== ALL_PAGES) return undefined;
  const flags = isReadOnly ? WRITE_PROTECTED : 0;
  const header = isLong
    ? [0, 6 + CACHING_PAGE_SIZE, 0, flags, 0, 0, 0, 0]
    : [3 + CACHING_PAGE_SIZE, 0, flags, 0];
  const data = new Uint8Array(header.length + CACHING_PAGE_SIZE);
  data.set([...header, CACHING_PAGE, CACHING_PAGE_SIZE - 2]);
  return data;
}

export function capacityData(blockCount: number, blockSize: number): Uint8Array {
  return Uint8Array.from([...big32(blockCount - 1), ...big32(blockSize)]);
}

/** From the UFI command set. Windows asks for it. */
export function formatCapacitiesData(blockCount: number, blockSize: number, isInserted: boolean): Uint8Array {
  const kind = isInserted ? FORMATTED_MEDIUM : NO_MEDIUM;
  return Uint8Array.from([...big32(8), ...big32(blockCount), ...big32((kind << 24) | blockSize)]);
}
