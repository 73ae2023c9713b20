import { Builder } from "./builder.js";
import {
  DescriptorType,
  type DeviceIdentity,
  type DevicePower,
  StringTable,
  configurationDescriptor,
  deviceDescriptor,
} from "./descriptors.js";
import type { EndpointAddress } from "./endpoint-address.js";
import type { DataEndpoint, Link } from "./endpoint.js";
import type { UsbFunction } from "./function.js";
import type { Interface } from "./interface.js";
import { PlatformDescriptors, type WebUsbOptions } from "./platform.js";

export interface LayoutOptions extends DeviceIdentity, DevicePower {
  readonly functions: readonly UsbFunction[];
  /** Announces the device to browsers. */
  readonly webUsb?: WebUsbOptions;
}

/** What a device is made of, and how it describes itself. It never changes once built. */
export class Layout {
  readonly interfaces: readonly Interface[];
  readonly platform?: PlatformDescriptors;
  readonly isSelfPowered: boolean;
  readonly canWakeHost: boolean;
  /** Indexed by address. */
  readonly #endpoints: Partial<Record<EndpointAddress, DataEndpoint>> = {};
  readonly #strings = new StringTable();
  readonly #device: Uint8Array;
  readonly #configuration: Uint8Array;

  constructor(link: Link, options: LayoutOptions) {
    const builder = new Builder(link, this.#strings, options.functions);
    const { interfaces, winUsb, hasAssociations } = builder;
    this.interfaces = interfaces;
    this.isSelfPowered = options.isSelfPowered ?? false;
    this.canWakeHost = options.canWakeHost ?? false;
    for (const endpoint of builder.endpoints) this.#endpoints[endpoint.address] = endpoint;
    if (options.webUsb || winUsb.length)
      this.platform = new PlatformDescriptors(options.webUsb, winUsb, interfaces.length > 1);
    this.#configuration = configurationDescriptor(options, interfaces.length, builder.body);
    this.#device = deviceDescriptor(options, this.#strings, {
      controlPacketSize: link.controller.limits.controlPacketSize,
      hasAssociations,
      hasBos: this.platform !== undefined,
    });
  }

  endpoint(address: EndpointAddress): DataEndpoint | undefined {
    return this.#endpoints[address];
  }

  /** A full-speed device has no qualifier or other-speed configuration (USB 2.0, 9.6.2). */
  descriptor(type: number, index: number): Uint8Array | undefined {
    if (type === DescriptorType.String) return this.#strings.descriptor(index);
    if (index !== 0) return undefined;
    if (type === DescriptorType.Device) return this.#device;
    if (type === DescriptorType.Configuration) return this.#configuration;
    return type === DescriptorType.Bos ? this.platform?.bos : undefined;
  }
}
