import {
  type ControllerLimits,
  type EndpointDataFunction,
  Event,
  type EventFunction,
  type SentFunction,
  type SetupFunction,
} from "../controller.js";
import {
  CONTROL_IN,
  CONTROL_OUT,
  Direction,
  type EndpointAddress,
  type EndpointNumber,
  endpointDirection,
  endpointNumber,
} from "../endpoint-address.js";
import type { Bus, DataPacket, Handshake } from "./bus.js";
import { VirtualEndpoint } from "./virtual-endpoint.js";

/** An event, a SETUP packet, or an endpoint whose transfer has ended. */
type Report = Event | Uint8Array | VirtualEndpoint;

/** The bus of a VirtualController. Reports wait until the test asks for them. */
export interface VirtualBus extends Bus {
  /** `settle`, without the wait. */
  deliver(): void;
  /** For a host that would rather not poll. These are called from inside the controller. */
  onConnection?: () => void;
  /** The endpoint has a transfer or a stall now. */
  onAnswer?: (endpoint: EndpointAddress) => void;
}

/** The virtual hardware: what the host sees, and the queue of what the stack has yet to hear. */
export class VirtualHardware implements VirtualBus {
  onConnection?: () => void;
  onAnswer?: (endpoint: EndpointAddress) => void;
  onEvent?: EventFunction;
  onSetup?: SetupFunction;
  onReceive?: EndpointDataFunction;
  onSent?: SentFunction;
  readonly endpoints = new Map<EndpointAddress, VirtualEndpoint>();
  /** The address to take once the host has read the status packet. */
  nextAddress?: number;
  readonly #limits: ControllerLimits;
  readonly #reports: Report[] = [];
  #isConnected = false;
  #isAttached = false;
  #isSuspended = false;
  #isWaking = false;
  #address = 0;
  #waitingResets = 0;
  #waitingSetups = 0;

  constructor(limits: ControllerLimits) {
    this.#limits = limits;
    const sizes = { maxPacketSize: limits.controlPacketSize, maxTransferSize: limits.controlPacketSize };
    for (const address of [CONTROL_OUT, CONTROL_IN])
      this.endpoints.set(address, new VirtualEndpoint(address, sizes));
  }

  isConnected(): boolean {
    return this.#isConnected;
  }

  isWaking(): boolean {
    return this.#isWaking;
  }

  reset(): void {
    if (!this.#isConnected) return;
    if (!this.#isAttached) this.#reports.push(Event.Attach);
    this.#isAttached = true;
    this.#clear(Event.BusReset);
  }

  suspend(): void {
    if (!this.#isAttached || this.#isSuspended) return;
    this.#isSuspended = true;
    this.#isWaking = false;
    this.#reports.push(Event.Suspend);
  }

  resume(): void {
    if (this.#isSuspended) this.#reports.push(Event.Resume);
    this.#isSuspended = false;
  }

  unplug(): void {
    if (!this.#limits.detectsDetach) return this.suspend();
    if (this.#isAttached) this.#clear(Event.Detach);
    this.#isAttached = false;
  }

  setup(address: number, packet: Uint8Array): Handshake {
    if (!this.#find(address, CONTROL_OUT)) return "silence";
    this.#restartControl();
    this.#waitingSetups++;
    this.#reports.push(packet.slice());
    return "ack";
  }

  out(address: number, number: EndpointNumber, packet: DataPacket): Handshake {
    const endpoint = this.#find(address, number);
    if (!endpoint) return "silence";
    const handshake = endpoint.onOut(packet);
    if (handshake === "ack" && !endpoint.isArmed) this.#reports.push(endpoint);
    return handshake;
  }

  in(address: number, number: EndpointNumber): DataPacket | Handshake {
    const endpoint = this.#find(address, Direction.In | number);
    if (!endpoint) return "silence";
    const answer = endpoint.onIn();
    if (typeof answer === "string" || endpoint.isArmed) return answer;
    this.#reports.push(endpoint);
    if (number === 0) this.#address = this.nextAddress ?? this.#address;
    return answer;
  }

  async settle(): Promise<void> {
    this.deliver();
  }

  deliver(): void {
    while (this.#reports.length) {
      const report = this.#reports.shift()!;
      if (typeof report === "number") this.#deliverEvent(report);
      else if (report instanceof VirtualEndpoint) this.#deliverTransfer(report);
      else this.#deliverSetup(report);
    }
  }

  setConnected(isConnected: boolean): void {
    this.#isConnected = isConnected;
    this.#isAttached = this.#isSuspended = false;
    this.#reports.length = this.#waitingResets = this.#waitingSetups = 0;
    this.closeAll();
    this.onConnection?.();
  }

  /** Signals resume, if the bus is suspended. */
  wake(): boolean {
    if (!this.#isSuspended) return false;
    this.#isWaking = true;
    return true;
  }

  /** Whether the bus has moved on from what the stack knows of this endpoint. */
  isStale(address: EndpointAddress): boolean {
    return this.#waitingResets > 0 || (this.#waitingSetups > 0 && endpointNumber(address) === 0);
  }

  drop(endpoint: VirtualEndpoint): void {
    endpoint.isArmed = endpoint.isBusy = false;
    const at = this.#reports.indexOf(endpoint);
    if (at >= 0) this.#reports.splice(at, 1);
  }

  closeAll(): void {
    this.endpoints.forEach((endpoint, address) => {
      if (endpointNumber(address) === 0) return;
      this.drop(endpoint);
      this.endpoints.delete(address);
    });
  }

  #find(address: number, endpointAddress: EndpointAddress): VirtualEndpoint | undefined {
    if (!this.#isAttached || this.#isSuspended || address !== this.#address) return undefined;
    if (this.#waitingResets > 0 && endpointNumber(endpointAddress) > 0) return undefined;
    const endpoint = this.endpoints.get(endpointAddress);
    return endpoint?.isOpen ? endpoint : undefined;
  }

  #clear(event: Event): void {
    this.#address = 0;
    this.#isSuspended = false;
    this.#restartControl();
    this.#waitingResets++;
    this.#reports.push(event);
  }

  #restartControl(): void {
    this.nextAddress = undefined;
    this.endpoints.get(CONTROL_OUT)!.restart(1);
    this.endpoints.get(CONTROL_IN)!.restart(1);
  }

  #freeControl(): void {
    this.endpoints.get(CONTROL_OUT)!.isBusy = this.endpoints.get(CONTROL_IN)!.isBusy = false;
  }

  #deliverEvent(event: Event): void {
    if (event === Event.BusReset || event === Event.Detach) {
      this.#waitingResets--;
      this.#freeControl();
      this.closeAll();
    }
    this.onEvent?.(event);
  }

  #deliverSetup(packet: Uint8Array): void {
    this.#waitingSetups--;
    this.#freeControl();
    this.onSetup?.(packet);
  }

  #deliverTransfer(endpoint: VirtualEndpoint): void {
    endpoint.isBusy = false;
    if (endpointDirection(endpoint.address) === Direction.In) return this.onSent?.(endpoint.address);
    this.onReceive?.(endpoint.address, endpoint.buffer.subarray(0, endpoint.position));
  }
}
