// The btsnoop capture format, which Wireshark and btmon read. Its integers are big-endian.
import { type ErrorStatus, Status } from "../../status/status.js";
import { MAX_PACKET_SIZE, PacketType } from "./packet.js";
import type { HciTransport } from "./transport.js";

/** "btsnoop\0", version 1, and data link 1002, which is H4. */
const FILE_HEADER: readonly number[] = Object.freeze([
  0x62, 0x74, 0x73, 0x6e, 0x6f, 0x6f, 0x70, 0, 0, 0, 0, 1, 0, 0, 0x03, 0xea,
]);

const ORIGINAL_LENGTH = 0;
const INCLUDED_LENGTH = 4;
const FLAGS = 8;
const TIME = 16;
const RECORD_HEADER_SIZE = 24;
const FLAG_FROM_CONTROLLER = 1;
const FLAG_COMMAND_OR_EVENT = 2;
/** Times are microseconds since year 0. This is the start of 1970. */
const UNIX_EPOCH = 0x00dcddb30f2f8000n;

export interface BtsnoopRecord {
  /** Microseconds since the Unix epoch. */
  readonly time: number;
  readonly isFromController: boolean;
  readonly packet: Uint8Array;
}

/** Reads a capture, whole or piece by piece. */
export class BtsnoopReader {
  #unread: Uint8Array = new Uint8Array(0);
  #hasHeader = false;

  /** The records that these bytes complete, or undefined if the capture is not H4 btsnoop or is damaged. */
  push(piece: Uint8Array): BtsnoopRecord[] | undefined {
    const bytes = new Uint8Array(this.#unread.length + piece.length);
    bytes.set(this.#unread);
    bytes.set(piece, this.#unread.length);
    const view = new DataView(bytes.buffer);
    const records: BtsnoopRecord[] = [];
    let at = 0;
    if (!this.#hasHeader && bytes.length >= FILE_HEADER.length) {
      if (!FILE_HEADER.every((byte) => bytes[at++] === byte)) return undefined;
      this.#hasHeader = true;
    }
    while (at + RECORD_HEADER_SIZE <= bytes.length) {
      const length = view.getUint32(at + INCLUDED_LENGTH);
      if (length > MAX_PACKET_SIZE) return undefined;
      const end = at + RECORD_HEADER_SIZE + length;
      if (end > bytes.length) break;
      records.push({
        time: Number(view.getBigUint64(at + TIME) - UNIX_EPOCH),
        isFromController: (view.getUint32(at + FLAGS) & FLAG_FROM_CONTROLLER) !== 0,
        packet: bytes.subarray(at + RECORD_HEADER_SIZE, end),
      });
      at = end;
    }
    this.#unread = bytes.subarray(at);
    return records;
  }
}

export interface BtsnoopTransportOptions {
  /** The wrapper takes over this transport's callbacks, and closes it. */
  transport: HciTransport;
  /** The time, in microseconds since the Unix epoch. */
  now(): number;
  /** Takes the capture, piece by piece. */
  write(bytes: Uint8Array): void;
}

/** Wraps a transport, and writes all that crosses it as a btsnoop file. */
export class BtsnoopTransport implements HciTransport {
  onReadable?: () => void;
  onWritable?: () => void;
  onError?: (status: ErrorStatus) => void;
  readonly receiveSize?: number;
  readonly #options: BtsnoopTransportOptions;

  constructor(options: BtsnoopTransportOptions) {
    this.receiveSize = options.transport.receiveSize;
    this.#options = options;
    options.transport.onReadable = () => this.onReadable?.();
    options.transport.onWritable = () => this.onWritable?.();
    options.transport.onError = (status) => this.onError?.(status);
    options.write(Uint8Array.from(FILE_HEADER));
  }

  send(packet: Uint8Array): Status {
    const status = this.#options.transport.send(packet);
    if (status === Status.OK) this.#record(packet, 0);
    return status;
  }

  receive(): Uint8Array | undefined {
    const packet = this.#options.transport.receive();
    if (packet) this.#record(packet, FLAG_FROM_CONTROLLER);
    return packet;
  }

  close(): void {
    this.#options.transport.close();
  }

  #record(packet: Uint8Array, flags: number): void {
    if (packet[0] === PacketType.COMMAND || packet[0] === PacketType.EVENT) flags |= FLAG_COMMAND_OR_EVENT;
    const record = new Uint8Array(RECORD_HEADER_SIZE + packet.length);
    const view = new DataView(record.buffer);
    view.setUint32(ORIGINAL_LENGTH, packet.length);
    view.setUint32(INCLUDED_LENGTH, packet.length);
    view.setUint32(FLAGS, flags);
    view.setBigUint64(TIME, BigInt(Math.floor(this.#options.now())) + UNIX_EPOCH);
    record.set(packet, RECORD_HEADER_SIZE);
    this.#options.write(record);
  }
}
