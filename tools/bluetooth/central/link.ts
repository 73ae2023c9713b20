// Just enough of a Bluetooth host to find one peripheral and ask it things. Core Vol 4, Part E, 7.8.
import { EventEmitter, on } from "node:events";
import { AttOpcode } from "../../../modules/bluetooth/gatt/att.js";
import { EventCode, LeEventCode, Opcode } from "../../../modules/bluetooth/hci/codes.js";
import {
  EVENT_CODE,
  EVENT_PARAMETERS,
  FIRST_NON_FLUSHABLE,
  PacketType,
  aclPacket,
  commandPacket,
  uint16,
} from "../../../modules/bluetooth/hci/packet.js";
import type { HciTransport } from "../../../modules/bluetooth/hci/transport.js";
import { Cid } from "../../../modules/bluetooth/l2cap/frame.js";
import { Recombined, Recombiner } from "../../../modules/bluetooth/l2cap/recombiner.js";
import { ADDRESS_SIZE } from "../../../modules/bluetooth/security/address.js";
import { readUint16 } from "../../../modules/bytes/integers.js";

export const CENTRAL_MTU = 247;
const ALL_EVENTS = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x3f];
/** An interval and a window of 10 ms. */
const SCAN_TIMES = [...uint16(16), ...uint16(16)];
/** 30 ms between events, no latency, a timeout of 4 s, and no wish about an event's length. */
const CONNECTION_TIMES = [24, 24, 0, 400, 0, 0].flatMap(uint16);
const CONNECTABLE = 0;
/** In an advertising report, after the subevent. */
const REPORT_TYPE = 1;
const REPORT_ADDRESS = 2;

/** It is for the built-in controller, which takes commands and a packet at a time without flow control. */
export class CentralLink {
  /** Gets each notification or indication. */
  onValue?: (handle: number, value: Uint8Array) => void;
  readonly #transport: HciTransport;
  readonly #packets = new EventEmitter();
  readonly #recombiner = new Recombiner(CENTRAL_MTU);
  readonly #ended = new AbortController();
  #handle = 0;

  constructor(transport: HciTransport) {
    this.#transport = transport;
    transport.onReadable = () => {
      for (let packet; (packet = transport.receive());) this.#receive(packet);
    };
  }

  /** Aborts when the connection ends or `close` is called, and so does whatever is being waited for. */
  get signal(): AbortSignal {
    return this.#ended.signal;
  }

  /** Connects to the first peripheral that it hears, and gives its address. */
  async connect(): Promise<Uint8Array> {
    this.#command(Opcode.SET_EVENT_MASK, ALL_EVENTS);
    this.#command(Opcode.LE_SET_SCAN_ENABLE, [1, 0]);
    const report = await this.#next(
      `le ${LeEventCode.ADVERTISING_REPORT}`,
      (it) => it[REPORT_TYPE] === CONNECTABLE,
    );
    const address = report.subarray(REPORT_ADDRESS, REPORT_ADDRESS + ADDRESS_SIZE);
    this.#command(Opcode.LE_SET_SCAN_ENABLE, [0, 0]);
    this.#command(Opcode.LE_CREATE_CONNECTION, [...SCAN_TIMES, 0, ...address, 0, ...CONNECTION_TIMES]);
    this.#handle = readUint16(await this.#next(`le ${LeEventCode.CONNECTION_COMPLETE}`), 1);
    return address;
  }

  /** Sends an ATT request, and gives the response. */
  request(...pdu: number[]): Promise<Uint8Array> {
    this.#send(pdu);
    return this.#next("response");
  }

  close(): void {
    this.#ended.abort();
  }

  async #next(name: string, accept = (_bytes: Uint8Array) => true): Promise<Uint8Array> {
    for await (const [bytes] of on(this.#packets, name, { signal: this.signal }))
      if (accept(bytes)) return bytes;
    throw this.signal.reason;
  }

  #command(opcode: number, parameters: number[]): void {
    this.#transport.send(commandPacket(opcode, parameters));
  }

  #send(pdu: number[]): void {
    this.#transport.send(
      aclPacket(this.#handle | FIRST_NON_FLUSHABLE, [...uint16(pdu.length), ...uint16(Cid.ATT), ...pdu]),
    );
  }

  #receive(packet: Uint8Array): void {
    if (packet[0] === PacketType.EVENT) {
      if (packet[EVENT_CODE] === EventCode.DISCONNECTION_COMPLETE) this.close();
      if (packet[EVENT_CODE] === EventCode.LE_META)
        this.#packets.emit(`le ${packet[EVENT_PARAMETERS]}`, packet.slice(EVENT_PARAMETERS + 1));
    } else if (this.#recombiner.push(packet) === Recombined.COMPLETE && this.#recombiner.cid === Cid.ATT) {
      const pdu = this.#recombiner.payload.slice();
      if (pdu[0] === AttOpcode.INDICATION) this.#send([AttOpcode.CONFIRMATION]);
      if (pdu[0] === AttOpcode.INDICATION || pdu[0] === AttOpcode.NOTIFICATION)
        this.onValue?.(readUint16(pdu, 1), pdu.subarray(3));
      else this.#packets.emit("response", pdu);
    }
  }
}
