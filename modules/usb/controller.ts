import type { Status } from "../status/index.js";
import type { EndpointAddress } from "./endpoint-address.js";

export const Event = Object.freeze({
  /** The address is 0, endpoint 0 is open, every other is closed, and no earlier transfer will complete. */
  BusReset: 0,
  /** The cable is out. Endpoints are as after a reset. Without `limits.detectsDetach` this is a Suspend. */
  Detach: 1,
  /** A host is there. It comes once after `run` or Detach, at the latest just before the first BusReset. */
  Attach: 2,
  /** The bus is idle. Endpoints and their transfers stay as they are. */
  Suspend: 3,
  /** The bus is active again. A BusReset also ends a suspension, with or without this event. */
  Resume: 4,
} as const);
export type Event = (typeof Event)[keyof typeof Event];

/** The values of bmAttributes (USB 2.0, table 9-13). */
export const TransferType = Object.freeze({ Bulk: 2, Interrupt: 3 } as const);
export type TransferType = (typeof TransferType)[keyof typeof TransferType];

/** What a full-speed controller can do. */
export interface ControllerLimits {
  /** IN endpoints are numbered from 1 to this. */
  readonly inEndpoints: number;
  /** OUT endpoints are numbered from 1 to this. */
  readonly outEndpoints: number;
  /** The packet size of endpoint 0: 8, 16, 32 or 64. */
  readonly controlPacketSize: number;
  /** The largest packet of any other endpoint. */
  readonly maxPacketSize: number;
  /** The most packets in one `send` or `receive`. */
  readonly maxTransferPackets: number;
  readonly detectsDetach: boolean;
}

export interface EndpointConfig {
  readonly type: TransferType;
  readonly maxPacketSize: number;
  /** Milliseconds between polls of an interrupt endpoint; 0 for a bulk one. */
  readonly interval: number;
  /** The longest transfer, and so the buffer that the controller needs: a whole number of packets. */
  readonly maxTransferSize: number;
}

export type StatusUpdateFunction = (status: Status) => void;
export type EventFunction = (event: Event) => void;
/** `data` is valid only during the call. */
export type EndpointDataFunction = (endpoint: EndpointAddress, data: Uint8Array) => void;
/** `packet` has eight bytes, and is valid only during the call. */
export type SetupFunction = (packet: Uint8Array) => void;
export type SentFunction = (endpoint: EndpointAddress) => void;

/**
 * The USB bus interface of a device (USB 2.0, 5.2.2): packets in and out, and no knowledge of requests.
 * `testController` in `redroot/usb/testing` holds this contract as tests.
 *
 * - **Results.** A StatusUpdateFunction is called once, perhaps before the method returns. Calls on endpoints
 *   take effect in the order made, so a caller need not wait for one before making the next.
 * - **Reports** go to the event, setup, receive and sent functions in the order of the bus, never from inside
 *   a method, and only while running. They may call any method.
 * - **Reports lag the bus.** While a reset or detach waits to be reported, calls on endpoints do nothing and
 *   give OK. So do calls on endpoint 0 while a SETUP waits: a late reply cannot answer a newer request.
 * - **A dropped transfer is never reported**, even if it had already finished on the bus.
 * - **Breaking a "must"** is a fault in the caller. It changes nothing, and gives INVALID_ARGUMENT or
 *   FAILED_PRECONDITION, or throws.
 */
export interface Controller {
  /** Readable at any time. */
  readonly limits: ControllerLimits;

  /** Set these four before `initialize`, so that no report is missed. */
  setEventFunction(onEvent: EventFunction): void;
  /** A SETUP needs no `receive`. It drops the transfers and the stall of endpoint 0. */
  setSetupFunction(onSetup: SetupFunction): void;
  /** Reports the end of a `receive`. */
  setReceiveFunction(onReceive: EndpointDataFunction): void;
  /** Reports that the host has acknowledged the last packet of a `send`. */
  setSentFunction(onSent: SentFunction): void;

  /**
   * Must come before every method below. `onComplete` gets OK, or UNAVAILABLE if the hardware is taken or
   * does not start. `onError` gets a later fatal error, after which only `close` may be called.
   */
  initialize(onComplete: StatusUpdateFunction, onError: StatusUpdateFunction): void;
  /** Stops, and frees the hardware. Allowed in any state. Gives OK. */
  close(onComplete: StatusUpdateFunction): void;
  /** Connects to the bus. Must not be running. Gives OK, or UNAVAILABLE if the hardware does not start. */
  run(onComplete: StatusUpdateFunction): void;
  /** Disconnects, closes every endpoint and drops waiting reports. `run` may follow. Gives OK. */
  stop(onComplete: StatusUpdateFunction): void;

  /**
   * Opens an endpoint, unstalled and at DATA0. It must be closed, within `limits`, and not endpoint 0, which
   * each reset opens. Hardware may be unable to resize a FIFO, so until the next reset or
   * `deinitAllEndpoints` an address must keep its first `config`. Gives OK or RESOURCE_EXHAUSTED.
   */
  initEndpoint(endpoint: EndpointAddress, config: EndpointConfig, onComplete: StatusUpdateFunction): void;
  /** Closes an endpoint, which must be open and not 0, and drops its transfer. Gives OK. */
  deinitEndpoint(endpoint: EndpointAddress, onComplete: StatusUpdateFunction): void;
  /** Closes every endpoint but 0, and drops their transfers. Gives OK. */
  deinitAllEndpoints(onComplete: StatusUpdateFunction): void;
  /** Drops the transfer of an endpoint, which must be open, and answers STALL from now on. Gives OK. */
  stallEndpoint(endpoint: EndpointAddress, onComplete: StatusUpdateFunction): void;
  /**
   * Ends a stall, if there is one, and returns to DATA0. A transfer in progress goes on. The endpoint must be
   * open and not 0. Gives OK.
   */
  unstallEndpoint(endpoint: EndpointAddress, onComplete: StatusUpdateFunction): void;

  /**
   * Copies `data[start..end)` and sends it in full packets and then the rest. No bytes make one empty packet;
   * none is ever appended. The endpoint must be IN, open, unstalled and idle, and the bytes must fit
   * `maxTransferSize`, which on endpoint 0 is one packet. Returns OK.
   */
  send(endpoint: EndpointAddress, data: Uint8Array, start?: number, end?: number): Status;
  /**
   * Accepts packets until `length` bytes or a short packet have come. At other times the endpoint answers
   * NAK, which is the back-pressure. It must be OUT, open, unstalled and idle, and `length` must be whole
   * packets within `maxTransferSize`; on endpoint 0, one packet, or 0 for a status stage. Returns OK.
   */
  receive(endpoint: EndpointAddress, length: number): Status;
  /**
   * Drops the transfer of an endpoint, which must be open and not 0. If there is one, hardware may return to
   * DATA0, so use this only where the host is about to do the same. Returns OK.
   */
  cancel(endpoint: EndpointAddress): Status;

  /**
   * Answers SET_ADDRESS: sends the status packet, which is reported like any `send`, and then takes the
   * address, which must be 0 to 127. Returns OK.
   */
  setAddress(address: number): Status;
  /** Signals resume; a Resume event follows. Returns OK, or FAILED_PRECONDITION if not suspended. */
  remoteWakeup(): Status;
}
