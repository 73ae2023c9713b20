import { logger } from "../log/index.js";
import { type ErrorStatus, Status, isOk, statusName } from "../status/index.js";
import { ControlPipe } from "./control.js";
import { type Controller, Event } from "./controller.js";
import { CONTROL_IN, CONTROL_OUT } from "./endpoint-address.js";
import type { Link } from "./endpoint.js";
import { type BusState, Framework } from "./framework.js";
import { Layout, type LayoutOptions } from "./layout.js";

const log = logger("USB");

/** USB 2.0, 9.1.1. */
export type DeviceState = BusState | "suspended";

export interface UsbDeviceOptions extends LayoutOptions {
  /** The device initializes it, runs it and closes it. */
  readonly controller: Controller;
  readonly onState?: (state: DeviceState) => void;
  /** The controller has failed, and the device has closed. */
  readonly onError?: (status: ErrorStatus) => void;
}

/** A full-speed device with one configuration. */
export class UsbDevice {
  readonly #link: Link;
  readonly #framework: Framework;
  readonly #control: ControlPipe;
  readonly #onState: UsbDeviceOptions["onState"];
  readonly #onError: UsbDeviceOptions["onError"];
  #reportedState: DeviceState = "detached";
  #isSuspended = false;
  #isClosed = false;

  /** Builds the device and connects it. Throws a RangeError that names the limit if it does not fit. */
  constructor(options: UsbDeviceOptions) {
    const { controller } = options;
    const link = (this.#link = { controller, check: (status: Status): void => this.#check(status) });
    const layout = new Layout(link, options);
    const framework = (this.#framework = new Framework(link, layout));
    const maxRequestData = Math.max(...layout.interfaces.map((each) => each.maxRequestData));
    const control = (this.#control = new ControlPipe(link, maxRequestData, framework));
    this.#onState = options.onState;
    this.#onError = options.onError;

    controller.setEventFunction((event) => this.#onEvent(event));
    controller.setSetupFunction((packet) => {
      control.onSetup(packet);
      this.#reportState();
    });
    controller.setReceiveFunction((address, data) =>
      (address === CONTROL_OUT ? control : layout.endpoint(address))?.onReceive(data),
    );
    controller.setSentFunction((address) =>
      (address === CONTROL_IN ? control : layout.endpoint(address))?.onSent(),
    );
    controller.initialize((status) => {
      this.#check(status);
      if (!this.#isClosed) controller.run(link.check);
    }, link.check);
  }

  get state(): DeviceState {
    return this.#isSuspended ? "suspended" : this.#framework.state;
  }

  /**
   * Asks a sleeping host to resume the bus.
   *
   * - OK
   * - FAILED_PRECONDITION: the bus is not suspended.
   * - PERMISSION_DENIED: the host has not allowed it, which it does only for a device with `canWakeHost`.
   */
  wakeHost(): Status {
    if (!this.#isSuspended) return Status.FAILED_PRECONDITION;
    return this.#framework.mayWakeHost ? this.#link.controller.remoteWakeup() : Status.PERMISSION_DENIED;
  }

  /** Leaves the bus. It may be called from any callback, and more than once. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#link.controller.close(this.#link.check);
    this.#onEvent(Event.Detach);
  }

  #onEvent(event: Event): void {
    this.#isSuspended = event === Event.Suspend;
    if (event !== Event.Suspend && event !== Event.Resume) {
      this.#control.abort();
      this.#framework.reset(
        event === Event.BusReset ? "default" : event === Event.Attach ? "powered" : "detached",
      );
    }
    this.#reportState();
  }

  #reportState(): void {
    if (this.state === this.#reportedState) return;
    this.#reportedState = this.state;
    this.#onState?.(this.#reportedState);
  }

  #check(status: Status): void {
    if (isOk(status) || this.#isClosed) return;
    log.error("The controller failed: %s", statusName(status));
    this.close();
    this.#onError?.(status);
  }
}
