import { copyBytes } from "../../bytes/kernels.js";
import type { EndpointConfig } from "../controller.js";
import type { EndpointAddress } from "../endpoint-address.js";
import type { DataPacket, Handshake } from "./bus.js";

export type EndpointSizes = Pick<EndpointConfig, "maxPacketSize" | "maxTransferSize">;

/** One direction of one endpoint of the virtual hardware. */
export class VirtualEndpoint {
  readonly address: EndpointAddress;
  readonly sizes: EndpointSizes;
  readonly buffer: Uint8Array;
  isOpen = true;
  isStalled = false;
  /** As the stack sees it: from the start of a transfer until its report. */
  isBusy = false;
  /** As the bus sees it: from the start of a transfer until its last packet. */
  isArmed = false;
  toggle = 0;
  /** How many bytes of the transfer have crossed the bus. */
  position = 0;
  #length = 0;

  constructor(address: EndpointAddress, sizes: EndpointSizes) {
    this.address = address;
    this.sizes = sizes;
    // XS keeps shared buffers outside its heap, where a real controller's are too.
    this.buffer = new Uint8Array(new SharedArrayBuffer(sizes.maxTransferSize));
  }

  arm(length: number): void {
    this.isArmed = true;
    this.position = 0;
    this.#length = length;
  }

  /** Forgets the transfer and the stall on the bus side. */
  restart(toggle: number): void {
    this.isArmed = this.isStalled = false;
    this.toggle = toggle;
  }

  onIn(): DataPacket | Handshake {
    if (this.isStalled) return "stall";
    if (!this.isArmed) return "nak";
    const start = this.position;
    this.position = Math.min(start + this.sizes.maxPacketSize, this.#length);
    this.isArmed = this.position < this.#length;
    const packet = { toggle: this.toggle, data: new Uint8Array(this.position - start) };
    copyBytes(packet.data, 0, this.buffer, start, this.position);
    this.toggle ^= 1;
    return packet;
  }

  onOut({ toggle, data }: DataPacket): Handshake {
    if (data.length > this.sizes.maxPacketSize) return "silence";
    if (this.isStalled) return "stall";
    if (!this.isArmed) return "nak";
    if (toggle !== this.toggle) return "ack";
    copyBytes(this.buffer, this.position, data, 0, data.length);
    this.position += data.length;
    this.isArmed = data.length === this.sizes.maxPacketSize && this.position < this.#length;
    this.toggle ^= 1;
    return "ack";
  }
}
