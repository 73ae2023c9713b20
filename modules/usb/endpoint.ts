import { Status } from "../status/index.js";
import type { Controller, EndpointConfig, StatusUpdateFunction } from "./controller.js";
import type { EndpointAddress } from "./endpoint-address.js";
import type { InEndpoint, InEndpointOptions, OutEndpoint, OutEndpointOptions } from "./function.js";

/** The controller, and where its results go. */
export interface Link {
  readonly controller: Controller;
  readonly check: StatusUpdateFunction;
}

const State = Object.freeze({ Closed: 0, Ready: 1, Busy: 2, Terminating: 3, Halted: 4 } as const);

export function wholePackets(length: number, maxPacketSize: number): number {
  return Math.ceil(length / maxPacketSize) * maxPacketSize;
}

/** A bulk or interrupt endpoint. It keeps classes from breaking the controller's contract. */
export class DataEndpoint implements InEndpoint, OutEndpoint, EndpointConfig {
  readonly address: EndpointAddress;
  readonly type: EndpointConfig["type"];
  readonly maxPacketSize: number;
  readonly interval: number;
  readonly maxTransferSize: number;
  readonly options: InEndpointOptions & OutEndpointOptions;
  readonly #link: Link;
  #state: number = State.Closed;

  constructor(
    link: Link,
    address: EndpointAddress,
    config: EndpointConfig,
    options: InEndpointOptions & OutEndpointOptions,
  ) {
    this.address = address;
    this.type = config.type;
    this.maxPacketSize = config.maxPacketSize;
    this.interval = config.interval;
    this.maxTransferSize = config.maxTransferSize;
    this.#link = link;
    this.options = options;
  }

  get isReady(): boolean {
    return this.#state === State.Ready;
  }

  get isOpen(): boolean {
    return this.#state !== State.Closed;
  }

  get isHalted(): boolean {
    return this.#state === State.Halted;
  }

  send(bytes: Uint8Array, start = 0, end = bytes.length, terminate = false): Status {
    const length = end - start;
    if (length > this.maxTransferSize) return Status.INVALID_ARGUMENT;
    if (this.#state !== State.Ready) return Status.UNAVAILABLE;
    const status = this.#link.controller.send(this.address, bytes, start, end);
    if (status === Status.OK)
      this.#state = terminate && length && length % this.maxPacketSize === 0 ? State.Terminating : State.Busy;
    return status;
  }

  receive(length = this.maxTransferSize): Status {
    if (!(length >= 1 && length <= this.maxTransferSize)) return Status.INVALID_ARGUMENT;
    if (this.#state !== State.Ready) return Status.UNAVAILABLE;
    this.#state = State.Busy;
    return this.#link.controller.receive(this.address, wholePackets(length, this.maxPacketSize));
  }

  halt(): void {
    if (!this.isOpen) return;
    this.#state = State.Halted;
    this.#link.controller.stallEndpoint(this.address, this.#link.check);
  }

  cancel(): void {
    if (!this.isOpen || this.isHalted) return;
    this.#state = State.Ready;
    this.#link.controller.cancel(this.address);
  }

  // The rest is for the device alone.

  open(): void {
    this.#state = State.Ready;
    this.#link.controller.initEndpoint(this.address, this, this.#link.check);
  }

  close(): void {
    if (this.isOpen) this.#link.controller.deinitEndpoint(this.address, this.#link.check);
    this.onClosed();
  }

  onClosed(): void {
    this.#state = State.Closed;
  }

  announce(): void {
    if (this.isReady) this.options.onReady?.();
  }

  /** The toggle returns to DATA0 even if there was no halt (USB 2.0, 9.4.5). */
  clearHalt(): void {
    this.#link.controller.unstallEndpoint(this.address, this.#link.check);
    if (!this.isHalted) return;
    this.#state = State.Ready;
    this.announce();
  }

  onSent(): void {
    if (this.#state === State.Terminating) {
      this.#state = State.Busy;
      this.#link.controller.send(this.address, new Uint8Array(0));
      return;
    }
    this.#state = State.Ready;
    this.options.onSent?.();
  }

  onReceive(data: Uint8Array): void {
    this.#state = State.Ready;
    this.options.onReceive?.(data);
  }
}
