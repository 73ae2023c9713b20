import { logger } from "../../../modules/log/index.js";
import { Status } from "../../../modules/status/index.js";
import type {
  Controller,
  ControllerLimits,
  EndpointConfig,
  EndpointDataFunction,
  Event,
  EventFunction,
  SentFunction,
  SetupFunction,
  StatusUpdateFunction,
} from "../../../modules/usb/controller.js";
import { Direction, type EndpointAddress, endpointDirection } from "../../../modules/usb/endpoint-address.js";
import { Source, listen, wake } from "../wake.js";

declare function native<Kernel>(name: string): Kernel;

type Call = (...numbers: number[]) => Status;

const detectsDetach: () => number = native("redroot_esp_usb_detects_detach");
const next: (buffer: Uint8Array) => number = native("redroot_esp_usb_next");
const send: (endpoint: EndpointAddress, data: Uint8Array, start: number, end: number) => Status =
  native("redroot_esp_usb_send");
const claim: () => void = native("redroot_esp_usb_claim");
const run: Call = native("redroot_esp_usb_run");
const stop: Call = native("redroot_esp_usb_stop");
const open: Call = native("redroot_esp_usb_open");
const close: Call = native("redroot_esp_usb_close");
const closeAll: Call = native("redroot_esp_usb_close_all");
const stall: Call = native("redroot_esp_usb_stall");
const unstall: Call = native("redroot_esp_usb_unstall");
const cancel: Call = native("redroot_esp_usb_cancel");
const receive: Call = native("redroot_esp_usb_receive");
const setAddress: Call = native("redroot_esp_usb_set_address");
const wakeHost: Call = native("redroot_esp_usb_wake_host");

const log = logger("HOST");

// What `next` gives: RedrootUsbReport in native/redroot_esp_usb.h.
const RESTARTED = -3;
const FAILED = -2;
const NOTHING = -1;
const SETUP = 5;
const FINISHED = 6;
const REPORT_MASK = 0xff;
const LENGTH_SHIFT = 8;

const PACKET_SIZE = 64;
/** After this many reports in one turn, timers get theirs. */
const MAX_REPORTS = 16;

/** The ESP32-S3's USB OTG controller. The C side holds the state, and checks the contract. */
export class OtgController implements Controller {
  readonly limits: ControllerLimits = {
    inEndpoints: 4,
    outEndpoints: 6,
    controlPacketSize: PACKET_SIZE,
    maxPacketSize: PACKET_SIZE,
    maxTransferPackets: 127,
    detectsDetach: detectsDetach() !== 0,
  };
  #onEvent?: EventFunction;
  #onSetup?: SetupFunction;
  #onReceive?: EndpointDataFunction;
  #onSent?: SentFunction;
  #onError?: StatusUpdateFunction;
  #isInitialized = false;
  /** As long as the longest OUT transfer. */
  #buffer = new Uint8Array(PACKET_SIZE);
  #view = this.#buffer;

  setEventFunction(onEvent: EventFunction): void {
    this.#onEvent = onEvent;
  }

  setSetupFunction(onSetup: SetupFunction): void {
    this.#onSetup = onSetup;
  }

  setReceiveFunction(onReceive: EndpointDataFunction): void {
    this.#onReceive = onReceive;
  }

  setSentFunction(onSent: SentFunction): void {
    this.#onSent = onSent;
  }

  /** Throws if another worker has the controller. */
  initialize(onComplete: StatusUpdateFunction, onError: StatusUpdateFunction): void {
    if (this.#isInitialized) return onComplete(Status.UNAVAILABLE);
    claim();
    this.#onError = onError;
    listen(Source.Usb, () => this.#report());
    this.#isInitialized = true;
    onComplete(Status.OK);
  }

  close(onComplete: StatusUpdateFunction): void {
    // Otherwise the hardware may be another worker's.
    if (this.#isInitialized) stop();
    this.#isInitialized = false;
    onComplete(Status.OK);
  }

  run(onComplete: StatusUpdateFunction): void {
    onComplete(this.#isInitialized ? run() : Status.FAILED_PRECONDITION);
  }

  stop(onComplete: StatusUpdateFunction): void {
    onComplete(this.#isInitialized ? stop() : Status.OK);
  }

  initEndpoint(endpoint: EndpointAddress, config: EndpointConfig, onComplete: StatusUpdateFunction): void {
    const size = config.maxTransferSize;
    const status = open(endpoint, config.type, config.maxPacketSize, config.interval, size);
    if (status === Status.OK && endpointDirection(endpoint) === Direction.Out && size > this.#buffer.length)
      this.#buffer = this.#view = new Uint8Array(size);
    onComplete(status);
  }

  deinitEndpoint(endpoint: EndpointAddress, onComplete: StatusUpdateFunction): void {
    onComplete(close(endpoint));
  }

  deinitAllEndpoints(onComplete: StatusUpdateFunction): void {
    onComplete(closeAll());
  }

  stallEndpoint(endpoint: EndpointAddress, onComplete: StatusUpdateFunction): void {
    onComplete(stall(endpoint));
  }

  unstallEndpoint(endpoint: EndpointAddress, onComplete: StatusUpdateFunction): void {
    onComplete(unstall(endpoint));
  }

  send(endpoint: EndpointAddress, data: Uint8Array, start = 0, end = data.length): Status {
    return send(endpoint, data, start, end);
  }

  receive(endpoint: EndpointAddress, length: number): Status {
    return receive(endpoint, length);
  }

  cancel(endpoint: EndpointAddress): Status {
    return cancel(endpoint);
  }

  setAddress(address: number): Status {
    return setAddress(address);
  }

  remoteWakeup(): Status {
    return wakeHost();
  }

  #report(): void {
    for (let count = 0; count < MAX_REPORTS; count++) {
      const code = next(this.#buffer);
      if (code === NOTHING) return;
      if (code === RESTARTED)
        return log.warn("The USB core would not stop an endpoint, and was started again");
      if (code === FAILED) return this.#onError?.(Status.UNAVAILABLE);
      const report = code & REPORT_MASK;
      const index = report - FINISHED;
      if (report < SETUP) this.#onEvent?.(report as Event);
      else if (report === SETUP) this.#onSetup?.(this.#bytes(code));
      else if (index & 1) this.#onSent?.(Direction.In | (index >> 1));
      else this.#onReceive?.(index >> 1, this.#bytes(code));
    }
    wake(Source.Usb);
  }

  /** A run of transfers of one length allocates nothing. */
  #bytes(code: number): Uint8Array {
    const length = code >> LENGTH_SHIFT;
    return this.#view.length === length ? this.#view : (this.#view = this.#buffer.subarray(0, length));
  }
}
