// Reads the capture that tools/usb/pcap.ts lays out, and pairs each completion with its submission.
import { readUint32 } from "../../modules/bytes/integers.js";
import { DescriptorType } from "../../modules/usb/descriptors.js";
import { Direction, endpointDirection } from "../../modules/usb/endpoint-address.js";
import { RequestType, SETUP_SIZE, StandardRequest, decodeRequest } from "../../modules/usb/request.js";
import { FILE_HEADER_SIZE, RECORD_HEADER_SIZE, Usbmon, UsbmonType, pcapHeader } from "../usb/pcap.js";
import { UrbStatus } from "../usb/urb.js";
import { byteCount, hex, titles } from "./wording.js";

export interface UsbTransfer {
  /** When it ended, in microseconds; for one that never did, when it was submitted. */
  readonly time: number;
  readonly duration: number;
  /** A UsbmonType. */
  readonly type: number;
  readonly endpoint: number;
  readonly setup: Uint8Array | undefined;
  readonly status: number;
  readonly length: number;
  readonly data: Uint8Array;
}

/** The words of the file header that say what it holds: the magic number and the link type. */
const IDENTIFYING_WORDS = [0, 20];
const KEPT_LENGTH = 8;
const SUBMISSION = "S".charCodeAt(0);
const MAX_RECORD_SIZE = 2 ** 20;
/** Past this many submissions that have not ended, the oldest is passed on as it is. */
const MAX_PENDING = 256;

const REQUESTS = titles(StandardRequest);
const DESCRIPTORS = titles(DescriptorType);
const STATUSES = titles(UrbStatus);
const TYPES = titles(UsbmonType);

export class UsbTransferReader {
  readonly #pending = new Map<number, UsbTransfer>();
  #unread: Uint8Array = new Uint8Array(0);
  #hasHeader = false;

  /** The transfers that these bytes complete, or undefined if the capture is not usbmon's or is damaged. */
  push(piece: Uint8Array): UsbTransfer[] | undefined {
    const bytes = new Uint8Array(this.#unread.length + piece.length);
    bytes.set(this.#unread);
    bytes.set(piece, this.#unread.length);
    const transfers: UsbTransfer[] = [];
    let at = 0;
    if (!this.#hasHeader && bytes.length >= FILE_HEADER_SIZE) {
      const ours = pcapHeader();
      if (IDENTIFYING_WORDS.some((word) => readUint32(bytes, word) !== readUint32(ours, word)))
        return undefined;
      this.#hasHeader = true;
      at = FILE_HEADER_SIZE;
    }
    while (this.#hasHeader && at + RECORD_HEADER_SIZE <= bytes.length) {
      const size = readUint32(bytes, at + KEPT_LENGTH);
      if (size < Usbmon.Size || size > MAX_RECORD_SIZE) return undefined;
      const end = at + RECORD_HEADER_SIZE + size;
      if (end > bytes.length) break;
      const transfer = this.#read(bytes.slice(end - size, end));
      if (transfer) transfers.push(transfer);
      at = end;
    }
    this.#unread = bytes.subarray(at);
    return transfers;
  }

  /** The transfers that were still waiting when the capture ended. */
  end(): UsbTransfer[] {
    const waiting = [...this.#pending.values()];
    this.#pending.clear();
    return waiting;
  }

  #read(record: Uint8Array): UsbTransfer | undefined {
    const id = readUint32(record, Usbmon.Id);
    const seen: UsbTransfer = {
      time: readUint32(record, Usbmon.Seconds) * 1e6 + readUint32(record, Usbmon.Microseconds),
      duration: 0,
      type: record[Usbmon.Type],
      endpoint: record[Usbmon.Endpoint],
      setup: record[Usbmon.SetupFlag] ? undefined : record.subarray(Usbmon.Setup, Usbmon.Setup + SETUP_SIZE),
      status: readUint32(record, Usbmon.Status) | 0,
      length: readUint32(record, Usbmon.Length),
      data: record.subarray(Usbmon.Size),
    };
    if (record[Usbmon.Event] === SUBMISSION) {
      const [oldest] = this.#pending.set(id, seen).keys();
      return this.#pending.size > MAX_PENDING ? this.#take(oldest) : undefined;
    }
    const { time, setup, data } = this.#take(id) ?? seen;
    return { ...seen, duration: seen.time - time, setup, data: seen.data.length ? seen.data : data };
  }

  #take(id: number): UsbTransfer | undefined {
    const submitted = this.#pending.get(id);
    this.#pending.delete(id);
    return submitted;
  }
}

function direction(endpoint: number): string {
  return endpointDirection(endpoint) === Direction.In ? "IN" : "OUT";
}

/** Endpoint 0 is one pipe, whichever way its data goes. */
export function pipeName({ type, endpoint }: UsbTransfer): string {
  return type === UsbmonType.Control ? "control" : `${hex(endpoint)} ${direction(endpoint)}`;
}

function describeRequest(setup: Uint8Array): string {
  const { type, code, value, index } = decodeRequest(setup);
  const name = type === RequestType.Standard && REQUESTS.get(code);
  if (!name) {
    const owner = type === RequestType.Class ? "Class" : type === RequestType.Vendor ? "Vendor" : "Unknown";
    return `${owner} request ${hex(code)}, value ${hex(value, 4)}, index ${index}`;
  }
  if (code === StandardRequest.GetDescriptor)
    return `${name}: ${DESCRIPTORS.get(value >> 8) ?? hex(value >> 8)}${value & 0xff ? ` ${value & 0xff}` : ""}`;
  const setsValue = code === StandardRequest.SetAddress || code === StandardRequest.SetConfiguration;
  return setsValue ? `${name} ${value}` : `${name}, value ${value}, index ${hex(index)}`;
}

export function summarizeUsb({ type, endpoint, setup, status, length }: UsbTransfer): string {
  const what = setup ? describeRequest(setup) : `${TYPES.get(type) ?? "Isochronous"} ${direction(endpoint)}`;
  if (status !== UrbStatus.Ok) return `${what}, ${STATUSES.get(status)?.toLowerCase() ?? `status ${status}`}`;
  return setup && !length ? what : `${what}, ${byteCount(length)}`;
}
