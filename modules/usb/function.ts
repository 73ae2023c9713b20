// What a class is written against.
import type { Status } from "../status/index.js";
import type { TransferType } from "./controller.js";
import type { EndpointAddress } from "./endpoint-address.js";
import type { RequestHandler } from "./request.js";

/** One thing that a device does, such as a serial port: one or more interfaces that one driver takes. */
export interface UsbFunction {
  /** Whether hosts need it at interface 0. */
  readonly isFirst?: boolean;
  /** Called once, when the device is built. */
  describe(builder: FunctionBuilder): void;
}

/** Hands out numbers. Each method throws a RangeError that names the cause if the device cannot be built. */
export interface FunctionBuilder {
  /** The number that `addInterface` will return next, for descriptors that refer to interfaces. */
  readonly nextInterface: number;
  addInEndpoint(options: InEndpointOptions): InEndpoint;
  addOutEndpoint(options: OutEndpointOptions): OutEndpoint;
  /** A function with several interfaces gets an association descriptor, which takes the first one's class. */
  addInterface(options: InterfaceOptions): number;
  /** Returns the string's index. */
  addString(text: string): number;
  /** Has Windows bind WinUSB to this function. Programs find it by `guid`, in the form `{8-4-4-4-12}`. */
  useWinUsb(guid: string): void;
}

export interface SettingOptions {
  /** Class-specific descriptors, which follow the interface's own. */
  readonly descriptors?: ArrayLike<number>;
  /** An endpoint may be in several settings of one interface. */
  readonly endpoints?: readonly Endpoint[];
}

/** An interface, and its alternate setting 0. */
export interface InterfaceOptions extends SettingOptions {
  readonly classCode: number;
  readonly subclass?: number;
  readonly protocol?: number;
  readonly name?: string;
  /** Settings 1 and up. */
  readonly alternates?: readonly SettingOptions[];
  /**
   * The host has selected a setting, perhaps the same again, or has reset or unconfigured the device
   * (undefined). The interface's transfers and halts are gone.
   */
  readonly onSetting?: (setting: number | undefined) => void;
  /** Class and vendor requests to the interface or its endpoints, and GET_DESCRIPTOR to the interface. */
  readonly onRequest?: RequestHandler;
  /** Also offers `onRequest` the class and vendor requests to the device, until an interface takes each. */
  readonly takesDeviceRequests?: boolean;
  /** The longest OUT data stage that `onRequest` needs, up to 65,535. A longer one stalls. Default 64. */
  readonly maxRequestData?: number;
}

export interface EndpointOptions {
  readonly type: TransferType;
  /** Default 64. */
  readonly maxPacketSize?: number;
  /** Milliseconds between polls of an interrupt endpoint. Default 1. */
  readonly interval?: number;
  /** The longest transfer. The controller keeps a buffer of this size. Default one packet. */
  readonly maxTransferSize?: number;
  /** Class-specific descriptors, which follow the endpoint's own. */
  readonly descriptors?: ArrayLike<number>;
  /** The endpoint has come into service, after `onSetting` or a halt. Any earlier transfer was dropped. */
  readonly onReady?: () => void;
}

export interface InEndpointOptions extends EndpointOptions {
  /** The host has taken the whole of the last `send`. */
  readonly onSent?: () => void;
}

export interface OutEndpointOptions extends EndpointOptions {
  /** The last `receive` has ended. `data` is valid only during the call. */
  readonly onReceive?: (data: Uint8Array) => void;
}

export interface Endpoint {
  readonly address: EndpointAddress;
  readonly maxPacketSize: number;
  /** What was asked for, rounded up to whole packets. */
  readonly maxTransferSize: number;
  /** Whether it can start a transfer: its setting is selected, and it is neither halted nor busy. */
  readonly isReady: boolean;
  /** Drops the transfer, and answers STALL until the host clears the halt. */
  halt(): void;
  /** Drops the transfer. This may lose the data toggle, so the host must clear the halt next. */
  cancel(): void;
}

export interface InEndpoint extends Endpoint {
  /**
   * Copies `bytes[start..end)` and sends it. With `terminate`, an empty packet follows a full last one.
   *
   * - OK
   * - UNAVAILABLE: it is not ready.
   * - INVALID_ARGUMENT: the bytes exceed `maxTransferSize`.
   */
  send(bytes: Uint8Array, start?: number, end?: number, terminate?: boolean): Status;
}

export interface OutEndpoint extends Endpoint {
  /**
   * Lets the host send until a short packet, or until `length` rounded up to whole packets. At other times
   * the host has to wait. The default is `maxTransferSize`.
   *
   * - OK
   * - UNAVAILABLE: it is not ready.
   * - INVALID_ARGUMENT: `length` is not from 1 to `maxTransferSize`.
   */
  receive(length?: number): Status;
}
