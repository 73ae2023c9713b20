// The device framework: the states (USB 2.0, 9.1) and the standard requests (9.4). Where the specification
// leaves a request's effect open, the request stalls.
import { CONFIGURATION_VALUE } from "./descriptors.js";
import { CONTROL_IN, CONTROL_OUT, Direction, MAX_DEVICE_ADDRESS } from "./endpoint-address.js";
import type { Link } from "./endpoint.js";
import type { Interface } from "./interface.js";
import type { Layout } from "./layout.js";
import { Feature, Recipient, type Reply, type Request, RequestType, StandardRequest } from "./request.js";

export type BusState = "detached" | "powered" | "default" | "addressed" | "configured";

const STATUS_SELF_POWERED = 1;
const STATUS_REMOTE_WAKEUP = 2;

/** The wLength of a standard request that reads a fixed amount. */
const READ_LENGTH: Readonly<Partial<Record<number, number>>> = Object.freeze({
  [StandardRequest.GetStatus]: 2,
  [StandardRequest.GetConfiguration]: 1,
  [StandardRequest.GetInterface]: 1,
});

/** Checks the direction and the length, and the value of a read, against table 9-3. */
function isWellFormed({ direction, code, value, length }: Request): boolean {
  if (code === StandardRequest.GetDescriptor) return direction === Direction.In;
  if (direction === Direction.In) return length === READ_LENGTH[code] && value === 0;
  return length === 0 && READ_LENGTH[code] === undefined;
}

export class Framework {
  state: BusState = "detached";
  mayWakeHost = false;
  readonly #link: Link;
  readonly #layout: Layout;

  constructor(link: Link, layout: Layout) {
    this.#link = link;
    this.#layout = layout;
  }

  /** Starts again in `state`. The controller has already closed the endpoints. */
  reset(state: BusState): void {
    const wasConfigured = this.state === "configured";
    this.state = state;
    this.mayWakeHost = false;
    for (const each of this.#layout.interfaces) each.onClosed();
    if (wasConfigured) for (const each of this.#layout.interfaces) each.announce();
  }

  onRequest(request: Request, data: Uint8Array): Reply {
    const { type, recipient } = request;
    if (type === RequestType.Class || type === RequestType.Vendor)
      return this.#layout.platform?.find(request) ?? this.#toFunction(request, data);
    if (type !== RequestType.Standard || !isWellFormed(request)) return false;
    if (recipient === Recipient.Device) return this.#toDevice(request);
    if (recipient === Recipient.Interface) return this.#toInterface(request, data);
    return recipient === Recipient.Endpoint && this.#toEndpoint(request);
  }

  #toFunction(request: Request, data: Uint8Array): Reply {
    if (this.state !== "configured") return false;
    const { interfaces } = this.#layout;
    // Some classes keep an entity's id in the high byte.
    const target = request.index & 0xff;
    if (request.recipient === Recipient.Interface) return interfaces[target]?.onRequest(request, data);
    if (request.recipient === Recipient.Endpoint) {
      const owns = (each: Interface): boolean => each.endpoints.some(({ address }) => address === target);
      return interfaces.find(owns)?.onRequest(request, data);
    }
    if (request.recipient !== Recipient.Device) return false;
    for (const each of interfaces) {
      const reply = each.takesDeviceRequests && each.onRequest(request, data);
      if (reply) return reply;
    }
    return false;
  }

  #toDevice({ code, value, index }: Request): Reply {
    const layout = this.#layout;
    // The index is a string's language. There is only one, so any gets that.
    if (code === StandardRequest.GetDescriptor) return layout.descriptor(value >> 8, value & 0xff);
    if (index !== 0) return false;
    switch (code) {
      case StandardRequest.GetStatus: {
        const power = layout.isSelfPowered ? STATUS_SELF_POWERED : 0;
        return Uint8Array.of(power | (this.mayWakeHost ? STATUS_REMOTE_WAKEUP : 0), 0);
      }
      case StandardRequest.ClearFeature:
      case StandardRequest.SetFeature:
        if (value !== Feature.RemoteWakeup || !layout.canWakeHost || this.state === "default") return false;
        this.mayWakeHost = code === StandardRequest.SetFeature;
        return true;
      case StandardRequest.SetAddress:
        if (value > MAX_DEVICE_ADDRESS || this.state === "configured") return false;
        this.state = value ? "addressed" : "default";
        return true;
      case StandardRequest.GetConfiguration:
        return Uint8Array.of(this.state === "configured" ? CONFIGURATION_VALUE : 0);
      case StandardRequest.SetConfiguration:
        if (value > CONFIGURATION_VALUE || this.state === "default") return false;
        this.#configure(value === CONFIGURATION_VALUE);
        return true;
    }
    return false;
  }

  #toInterface(request: Request, data: Uint8Array): Reply {
    const target: Interface | undefined = this.#layout.interfaces[request.index];
    if (target?.setting === undefined) return false;
    switch (request.code) {
      case StandardRequest.GetStatus:
        return Uint8Array.of(0, 0);
      case StandardRequest.GetDescriptor:
        return target.onRequest(request, data);
      case StandardRequest.GetInterface:
        return Uint8Array.of(target.setting);
      case StandardRequest.SetInterface:
        if (request.value >= target.settings.length) return false;
        target.select(request.value);
        target.announce();
        return true;
    }
    return false;
  }

  #toEndpoint({ code, value, index }: Request): Reply {
    const endpoint = this.#layout.endpoint(index);
    const exists = endpoint ? endpoint.isOpen : index === CONTROL_OUT || index === CONTROL_IN;
    if (!exists) return false;
    if (code === StandardRequest.GetStatus) return Uint8Array.of(endpoint?.isHalted ? 1 : 0, 0);
    if (value !== Feature.EndpointHalt) return false;
    // Endpoint 0 has no halt to set, as 9.4.5 recommends.
    if (code === StandardRequest.SetFeature && endpoint) endpoint.halt();
    else if (code === StandardRequest.ClearFeature) endpoint?.clearHalt();
    else return false;
    return true;
  }

  /** Choosing the same configuration again also resets its settings, halts and toggles (9.1.1.5). */
  #configure(isConfigured: boolean): void {
    const { interfaces } = this.#layout;
    if (!isConfigured && this.state !== "configured") return;
    this.state = isConfigured ? "configured" : "addressed";
    for (const each of interfaces) each.onClosed();
    this.#link.controller.deinitAllEndpoints(this.#link.check);
    for (const each of interfaces) if (this.state === "configured") each.select(0);
    for (const each of interfaces) each.announce();
  }
}
