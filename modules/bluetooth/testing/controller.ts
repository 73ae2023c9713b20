import { readUint16 } from "../../bytes/integers.js";
import { type ErrorStatus, Status } from "../../status/status.js";
import { Opcode } from "../hci/codes.js";
import {
  ACL_DATA,
  ACL_HANDLE,
  COMMAND_OPCODE,
  HANDLE_MASK,
  PacketType,
  isWholePacket,
} from "../hci/packet.js";
import type { HciTransport } from "../hci/transport.js";
import { execute } from "./execute.js";
import { HostQueue } from "./host-queue.js";
import { LinkLayer } from "./link-layer.js";
import type { Radio, VirtualRadio } from "./radio.js";

export interface VirtualControllerOptions {
  radio: VirtualRadio;
  /** Its public address, such as "00:00:5E:00:53:01". */
  address: string;
  /** Its ACL buffers. The default is the ESP32-S3's: 12 of 251 bytes. */
  aclPacketLength?: number;
  aclPacketCount?: number;
}

function parseAddress(text: string): number[] {
  if (!/^[\da-f]{2}(:[\da-f]{2}){5}$/i.test(text))
    throw new TypeError(`"${text}" is not a Bluetooth address like 00:00:5E:00:53:01`);
  return text
    .split(":")
    .map((byte) => parseInt(byte, 16))
    .reverse();
}

/**
 * A Bluetooth LE controller in software, on a VirtualRadio. It advertises, scans, connects, carries data and
 * compares encryption keys. Unlike a real transport, `send` throws when the host overruns its ACL buffers.
 */
export class VirtualController implements HciTransport {
  onReadable?: () => void;
  onWritable?: () => void;
  onError?: (status: ErrorStatus) => void;
  readonly #radio: Radio;
  readonly #host: HostQueue;
  readonly #aclPacketLength: number;
  readonly #aclPacketCount: number;
  #station: LinkLayer;
  #isClosed = false;

  constructor({ radio, address, aclPacketLength = 251, aclPacketCount = 12 }: VirtualControllerOptions) {
    const publicAddress = parseAddress(address);
    this.#radio = radio as Radio;
    this.#aclPacketLength = aclPacketLength;
    this.#aclPacketCount = aclPacketCount;
    this.#host = new HostQueue(this.#radio.clock.alarm(() => this.#takeTurn()));
    this.#radio.join((this.#station = new LinkLayer(this.#host, publicAddress)));
  }

  send(packet: Uint8Array): Status {
    if (this.#isClosed) return Status.FAILED_PRECONDITION;
    if (!isWholePacket(packet)) return Status.INVALID_ARGUMENT;
    if (packet[0] === PacketType.COMMAND) this.#execute(packet);
    else if (packet[0] === PacketType.ACL) this.#buffer(packet);
    return Status.OK;
  }

  receive(): Uint8Array | undefined {
    const host = this.#host;
    if (host.packets.count === 0) return undefined;
    // Whatever ends a peer's wait, be it room here or a buffer at the host, leaves a packet to be read.
    for (const connection of this.#station.connections.values()) connection.wakePeer();
    if (host.isFull && this.#station.isScanning) this.#radio.wake();
    return host.packets.shift();
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#leaveTheAir();
    this.#host.turn.close();
  }

  #execute(packet: Uint8Array): void {
    const opcode = readUint16(packet, COMMAND_OPCODE);
    if (opcode === Opcode.RESET) {
      this.#leaveTheAir();
      this.#radio.join((this.#station = new LinkLayer(this.#host, this.#station.publicAddress)));
    }
    execute(packet, {
      station: this.#station,
      aclPacketLength: this.#aclPacketLength,
      aclPacketCount: this.#aclPacketCount,
    });
    if (opcode !== Opcode.HOST_NUMBER_OF_COMPLETED_PACKETS) this.#radio.wake();
  }

  #buffer(packet: Uint8Array): void {
    const length = packet.length - ACL_DATA;
    if (length > this.#aclPacketLength)
      throw new Error(
        `controller overrun: ${length} bytes of ACL data for a buffer of ${this.#aclPacketLength}`,
      );
    const { connections } = this.#station;
    const connection = connections.get(readUint16(packet, ACL_HANDLE) & HANDLE_MASK);
    // The host may not have heard of a disconnection yet.
    if (!connection) return;
    let used = 0;
    for (const { buffersInUse } of connections.values()) used += buffersInUse;
    if (used >= this.#aclPacketCount)
      throw new Error(`controller overrun: an ACL packet arrived with all ${used} buffers in use`);
    connection.outgoing.push(packet);
    this.#host.turn.set(0);
  }

  #takeTurn(): void {
    const host = this.#host;
    for (const connection of this.#station.connections.values()) connection.transmit();
    if (host.hasLostPackets) {
      host.hasLostPackets = false;
      this.onError?.(Status.DATA_LOSS);
    }
    if (host.packets.count > 0) this.onReadable?.();
  }

  #leaveTheAir(): void {
    this.#radio.leave(this.#station);
    this.#station.stop();
    this.#host.reset();
  }
}
