import type { DataEndpoint } from "./endpoint.js";
import type { InterfaceOptions } from "./function.js";
import type { Reply, Request, RequestHandler } from "./request.js";

const DEFAULT_REQUEST_DATA = 64;

/** An interface of a built device. */
export class Interface {
  /** The endpoints of each alternate setting. */
  readonly settings: readonly (readonly DataEndpoint[])[];
  readonly takesDeviceRequests: boolean;
  readonly maxRequestData: number;
  /** Undefined while the device is not configured. */
  setting: number | undefined;
  readonly #onSetting: InterfaceOptions["onSetting"];
  readonly #onRequest?: RequestHandler;

  constructor(options: InterfaceOptions, settings: readonly (readonly DataEndpoint[])[]) {
    this.settings = settings;
    this.takesDeviceRequests = options.takesDeviceRequests ?? false;
    this.maxRequestData = options.maxRequestData ?? DEFAULT_REQUEST_DATA;
    this.#onSetting = options.onSetting;
    this.#onRequest = options.onRequest;
  }

  /** The endpoints of the selected setting. */
  get endpoints(): readonly DataEndpoint[] {
    return this.setting === undefined ? [] : this.settings[this.setting];
  }

  select(setting: number): void {
    for (const endpoint of this.endpoints) endpoint.close();
    this.setting = setting;
    // A controller that fails to open one endpoint takes the device down, and the setting with it.
    for (const endpoint of this.endpoints) if (this.setting === setting) endpoint.open();
  }

  /** The controller has already closed the endpoints. */
  onClosed(): void {
    for (const endpoint of this.endpoints) endpoint.onClosed();
    this.setting = undefined;
  }

  /** Tells the class. Call it last, once the device is consistent, since a class may do anything. */
  announce(): void {
    this.#onSetting?.(this.setting);
    for (const endpoint of this.endpoints) endpoint.announce();
  }

  onRequest(request: Request, data: Uint8Array): Reply {
    return data.length <= this.maxRequestData && this.#onRequest?.(request, data);
  }
}
