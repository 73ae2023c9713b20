import { readUint16, writeUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { CONFIGURATION_SIZE, DescriptorType } from "../descriptors.js";
import { Direction, type EndpointAddress, endpointNumber } from "../endpoint-address.js";
import {
  Feature,
  Recipient,
  type Request,
  RequestType,
  SETUP_SIZE,
  StandardRequest,
  decodeRequest,
} from "../request.js";
import type { Handshake } from "./bus.js";
import { DeviceField, type InterfaceInfo, TOTAL_LENGTH, parseConfiguration } from "./parse.js";
import type { VirtualBus } from "./virtual-bus.js";

/**
 * "ack" means that the transfer ended. "overflow" is a packet longer than what was left to read. It is dropped,
 * as is one with the wrong toggle.
 */
export type Outcome = Handshake | "overflow" | "wrong-toggle";

export interface Transfer {
  readonly outcome: Outcome;
  /** The bytes that crossed the bus. */
  readonly data: Uint8Array;
  /** The length of each data packet. */
  readonly packets: number[];
}

/** A SETUP packet. `requestType` is the whole of bmRequestType. */
export function setupPacket(requestType: number, code: number, value = 0, index = 0, length = 0): Uint8Array {
  const packet = new Uint8Array(SETUP_SIZE);
  packet[0] = requestType;
  packet[1] = code;
  writeUint16(packet, 2, value);
  writeUint16(packet, 4, index);
  writeUint16(packet, 6, length);
  return packet;
}

const DEFAULT_PACKET_SIZE = 64;

/**
 * A host controller: it makes transfers out of packets, and lets the device act after each. A transfer stops
 * at the first NAK. Like a real host, it knows only what it has seen in the requests that it has made.
 */
export class Pipes {
  readonly bus: VirtualBus;
  address = 0;
  /** A guess, until the device descriptor has been read. */
  controlPacketSize = DEFAULT_PACKET_SIZE;
  #interfaces: InterfaceInfo[] = [];
  /** The next toggle of each endpoint, by address. */
  readonly #toggles = new Uint8Array(0x90);
  readonly #packetSizes = new Uint8Array(0x90).fill(DEFAULT_PACKET_SIZE);

  constructor(bus: VirtualBus) {
    this.bus = bus;
  }

  reset(): void {
    this.address = 0;
    this.bus.reset();
    this.bus.deliver();
  }

  unplug(): void {
    this.bus.unplug();
    this.bus.deliver();
  }

  /** A whole control transfer. `data` is the data stage of a write. */
  control(setup: Uint8Array, data: Uint8Array = new Uint8Array(0)): Transfer {
    const request = decodeRequest(setup);
    const isRead = request.direction === Direction.In && request.length > 0;
    let stage: Transfer = { outcome: this.setup(setup), data: new Uint8Array(0), packets: [] };
    if (stage.outcome === "ack" && request.length > 0)
      stage = isRead ? this.read(Direction.In, request.length) : this.write(Direction.Out, data);
    if (stage.outcome !== "ack") return stage;
    const { outcome } = this.status(isRead ? Direction.Out : Direction.In);
    if (outcome === "ack" && request.type === RequestType.Standard) this.#learn(request, stage.data);
    return { ...stage, outcome };
  }

  /** The setup stage alone. */
  setup(packet: Uint8Array): Handshake {
    const handshake = this.bus.setup(this.address, packet);
    this.bus.deliver();
    this.#toggles[Direction.In] = this.#toggles[Direction.Out] = 1;
    return handshake;
  }

  /** The status stage alone. */
  status(direction: Direction): Transfer {
    this.#toggles[direction] = 1;
    return direction === Direction.In ? this.read(direction, 0) : this.write(direction, new Uint8Array(0));
  }

  /** Reads until `length` bytes or a short packet. */
  read(endpoint: EndpointAddress, length: number): Transfer {
    const packetSize = this.#packetSize(endpoint);
    const parts: Uint8Array[] = [];
    let outcome: Outcome | undefined;
    for (let left = length; !outcome;) {
      const packet = this.bus.in(this.address, endpointNumber(endpoint));
      this.bus.deliver();
      if (typeof packet === "string") outcome = packet;
      else if (packet.toggle !== this.#toggles[endpoint]) outcome = "wrong-toggle";
      else {
        this.#toggles[endpoint] ^= 1;
        left -= packet.data.length;
        if (left < 0 || packet.data.length > packetSize) outcome = "overflow";
        else if (left === 0 || packet.data.length < packetSize) outcome = "ack";
        if (outcome !== "overflow") parts.push(packet.data);
      }
    }
    const packets = parts.map((part) => part.length);
    const data = new Uint8Array(packets.reduce((sum, each) => sum + each, 0));
    // Every packet but the last is full.
    parts.forEach((part, at) => copyBytes(data, at * packetSize, part, 0, part.length));
    return { outcome, data, packets };
  }

  /** Writes in packets. No bytes make one empty packet; none is ever appended. */
  write(endpoint: EndpointAddress, bytes: Uint8Array): Transfer {
    const packetSize = this.#packetSize(endpoint);
    const packets: number[] = [];
    let outcome: Handshake;
    let at = 0;
    do {
      const data = bytes.subarray(at, at + packetSize);
      outcome = this.bus.out(this.address, endpoint, { toggle: this.#toggles[endpoint], data });
      this.bus.deliver();
      if (outcome !== "ack") break;
      this.#toggles[endpoint] ^= 1;
      packets.push(data.length);
      at += data.length;
    } while (at < bytes.length);
    return { outcome, data: bytes.subarray(0, at), packets };
  }

  #packetSize(endpoint: EndpointAddress): number {
    return endpointNumber(endpoint) ? this.#packetSizes[endpoint] : this.controlPacketSize;
  }

  #learn({ recipient, code, value, index }: Request, data: Uint8Array): void {
    if (code === StandardRequest.SetAddress) this.address = value;
    if (code === StandardRequest.SetConfiguration) this.#toggles.fill(0);
    if (
      code === StandardRequest.ClearFeature &&
      recipient === Recipient.Endpoint &&
      value === Feature.EndpointHalt
    )
      this.#toggles[index] = 0;
    if (code === StandardRequest.SetInterface)
      for (const each of this.#interfaces)
        if (each.number === index) for (const { address } of each.endpoints) this.#toggles[address] = 0;
    if (code !== StandardRequest.GetDescriptor || recipient !== Recipient.Device) return;
    if (value >> 8 === DescriptorType.Device)
      this.controlPacketSize = data[DeviceField.PacketSize] ?? this.controlPacketSize;
    const isWhole = data.length >= CONFIGURATION_SIZE && data.length === readUint16(data, TOTAL_LENGTH);
    if (value >> 8 !== DescriptorType.Configuration || !isWhole) return;
    this.#interfaces = parseConfiguration(data);
    for (const each of this.#interfaces)
      for (const { address, maxPacketSize } of each.endpoints) this.#packetSizes[address] = maxPacketSize;
  }
}
