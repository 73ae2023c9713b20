import { copyBytes } from "../../bytes/kernels.js";
import { Status } from "../../status/index.js";
import type {
  Controller,
  ControllerLimits,
  EndpointConfig,
  EndpointDataFunction,
  EventFunction,
  SentFunction,
  SetupFunction,
  StatusUpdateFunction,
} from "../controller.js";
import {
  CONTROL_IN,
  Direction,
  type EndpointAddress,
  MAX_DEVICE_ADDRESS,
  endpointDirection,
  endpointNumber,
  isEndpointAddress,
} from "../endpoint-address.js";
import { type VirtualBus, VirtualHardware } from "./virtual-bus.js";
import { VirtualEndpoint } from "./virtual-endpoint.js";

const ESP32_S3_LIMITS: ControllerLimits = Object.freeze({
  inEndpoints: 4,
  outEndpoints: 6,
  controlPacketSize: 64,
  maxPacketSize: 64,
  maxTransferPackets: 127,
  detectsDetach: true,
});

function broken(rule: string, endpoint?: EndpointAddress): Error {
  const subject = endpoint === undefined ? "" : `endpoint 0x${endpoint.toString(16).padStart(2, "0")} `;
  return new Error(`USB controller contract broken: ${subject}${rule}`);
}

/** Not for transfers, where even naming the rule may allocate. */
function must(isKept: unknown, rule: string, endpoint?: EndpointAddress): void {
  if (!isKept) throw broken(rule, endpoint);
}

/**
 * A Controller with no hardware, which works packet by packet. Its limits are the ESP32-S3's unless others
 * are given. It throws when its user breaks the contract.
 */
export class VirtualController implements Controller {
  readonly limits: ControllerLimits;
  /** The host's end. */
  readonly bus: VirtualBus;
  readonly #hardware: VirtualHardware;
  #onError?: StatusUpdateFunction;

  constructor(limits: Partial<ControllerLimits> = {}) {
    this.limits = { ...ESP32_S3_LIMITS, ...limits };
    this.bus = this.#hardware = new VirtualHardware(this.limits);
  }

  setEventFunction(onEvent: EventFunction): void {
    this.#hardware.onEvent = onEvent;
  }

  setSetupFunction(onSetup: SetupFunction): void {
    this.#hardware.onSetup = onSetup;
  }

  setReceiveFunction(onReceive: EndpointDataFunction): void {
    this.#hardware.onReceive = onReceive;
  }

  setSentFunction(onSent: SentFunction): void {
    this.#hardware.onSent = onSent;
  }

  initialize(onComplete: StatusUpdateFunction, onError: StatusUpdateFunction): void {
    if (this.#onError) return onComplete(Status.UNAVAILABLE);
    this.#onError = onError;
    onComplete(Status.OK);
  }

  close(onComplete: StatusUpdateFunction): void {
    this.#onError = undefined;
    this.stop(onComplete);
  }

  run(onComplete: StatusUpdateFunction): void {
    must(this.#onError, "initialize must come before run");
    must(!this.#hardware.isConnected(), "it is already running");
    this.#hardware.setConnected(true);
    onComplete(Status.OK);
  }

  stop(onComplete: StatusUpdateFunction): void {
    this.#hardware.setConnected(false);
    onComplete(Status.OK);
  }

  /** Acts out a fatal error of the hardware. */
  fail(status: Status): void {
    this.#hardware.setConnected(false);
    this.#onError?.(status);
  }

  initEndpoint(address: EndpointAddress, config: EndpointConfig, onComplete: StatusUpdateFunction): void {
    const { limits } = this;
    const { maxPacketSize, maxTransferSize } = config;
    const number = endpointNumber(address);
    const highest = endpointDirection(address) === Direction.In ? limits.inEndpoints : limits.outEndpoints;
    const packets = maxTransferSize / maxPacketSize;
    must(this.#hardware.isConnected(), "is opened while not running", address);
    must(isEndpointAddress(address) && number > 0 && number <= highest, "cannot be opened", address);
    must(maxPacketSize > 0 && maxPacketSize <= limits.maxPacketSize, "has a bad packet size", address);
    must(
      Number.isInteger(packets) && packets > 0 && packets <= limits.maxTransferPackets,
      "has a bad transfer size",
      address,
    );
    const endpoint = this.#hardware.endpoints.get(address);
    if (endpoint) {
      must(!endpoint.isOpen, "is already open", address);
      const { sizes } = endpoint;
      const isSame = sizes.maxPacketSize === maxPacketSize && sizes.maxTransferSize === maxTransferSize;
      must(isSame, "is opened again with another size", address);
      endpoint.isOpen = true;
      endpoint.restart(0);
    } else this.#hardware.endpoints.set(address, new VirtualEndpoint(address, config));
    onComplete(Status.OK);
  }

  deinitEndpoint(address: EndpointAddress, onComplete: StatusUpdateFunction): void {
    const endpoint = this.#dataEndpoint(address);
    this.#hardware.drop(endpoint);
    endpoint.isOpen = false;
    onComplete(Status.OK);
  }

  deinitAllEndpoints(onComplete: StatusUpdateFunction): void {
    this.#hardware.closeAll();
    onComplete(Status.OK);
  }

  stallEndpoint(address: EndpointAddress, onComplete: StatusUpdateFunction): void {
    const endpoint = this.#openEndpoint(address);
    this.#hardware.drop(endpoint);
    endpoint.isStalled = !this.#hardware.isStale(address);
    this.#hardware.onAnswer?.(address);
    onComplete(Status.OK);
  }

  unstallEndpoint(address: EndpointAddress, onComplete: StatusUpdateFunction): void {
    const endpoint = this.#dataEndpoint(address);
    endpoint.isStalled = false;
    endpoint.toggle = 0;
    onComplete(Status.OK);
  }

  send(address: EndpointAddress, data: Uint8Array, start = 0, end = data.length): Status {
    const endpoint = this.#idleEndpoint(address, Direction.In, end - start);
    copyBytes(endpoint.buffer, 0, data, start, end);
    return this.#start(endpoint, end - start);
  }

  receive(address: EndpointAddress, length: number): Status {
    const endpoint = this.#idleEndpoint(address, Direction.Out, length);
    const isWhole = length % endpoint.sizes.maxPacketSize === 0 && length >= (address === 0 ? 0 : 1);
    if (!isWhole) throw broken("must receive whole packets", address);
    return this.#start(endpoint, length);
  }

  cancel(address: EndpointAddress): Status {
    const endpoint = this.#dataEndpoint(address);
    // The ESP32-S3 can only cancel by way of a stall, which loses the toggle.
    if (endpoint.isBusy) endpoint.toggle = 0;
    this.#hardware.drop(endpoint);
    return Status.OK;
  }

  setAddress(address: number): Status {
    must((address & MAX_DEVICE_ADDRESS) === address, "an address is 0 to 127");
    const endpoint = this.#idleEndpoint(CONTROL_IN, Direction.In, 0);
    if (!this.#hardware.isStale(CONTROL_IN)) this.#hardware.nextAddress = address;
    return this.#start(endpoint, 0);
  }

  remoteWakeup(): Status {
    return this.#hardware.wake() ? Status.OK : Status.FAILED_PRECONDITION;
  }

  #openEndpoint(address: EndpointAddress): VirtualEndpoint {
    const endpoint = this.#hardware.endpoints.get(address);
    if (!this.#hardware.isConnected() || !endpoint?.isOpen) throw broken("is not open", address);
    return endpoint;
  }

  #dataEndpoint(address: EndpointAddress): VirtualEndpoint {
    must(endpointNumber(address) > 0, "belongs to the controller", address);
    return this.#openEndpoint(address);
  }

  #idleEndpoint(address: EndpointAddress, direction: Direction, length: number): VirtualEndpoint {
    const endpoint = this.#openEndpoint(address);
    if (endpointDirection(address) !== direction) throw broken("points the other way", address);
    if (endpoint.isStalled) throw broken("is stalled", address);
    if (endpoint.isBusy) throw broken("already has a transfer", address);
    if (length > endpoint.sizes.maxTransferSize) throw broken("is given too long a transfer", address);
    return endpoint;
  }

  #start(endpoint: VirtualEndpoint, length: number): Status {
    endpoint.isBusy = true;
    if (!this.#hardware.isStale(endpoint.address)) endpoint.arm(length);
    this.#hardware.onAnswer?.(endpoint.address);
    return Status.OK;
  }
}
