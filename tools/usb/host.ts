import { readUint16 } from "../../modules/bytes/integers.js";
import { CONFIGURATION_SIZE, CONFIGURATION_VALUE, DescriptorType } from "../../modules/usb/descriptors.js";
import { Direction } from "../../modules/usb/endpoint-address.js";
import { StandardRequest } from "../../modules/usb/request.js";
import {
  DeviceField,
  type InterfaceInfo,
  TOTAL_LENGTH,
  parseConfiguration,
} from "../../modules/usb/testing/parse.js";
import { setupPacket } from "../../modules/usb/testing/pipes.js";
import { Call } from "../../modules/usb/testing/remote.js";
import type { UrbEvent } from "./pcap.js";
import type { RemoteBus } from "./remote-bus.js";
import { Scheduler } from "./scheduler.js";
import { UrbStatus } from "./urb.js";

export const DEVICE_ADDRESS = 2;

export interface DeviceInfo {
  readonly descriptor: Uint8Array;
  readonly interfaces: readonly InterfaceInfo[];
}

/** The machine that the simulated device is plugged into. */
export class UsbHost {
  readonly bus: RemoteBus;
  readonly scheduler: Scheduler;

  constructor(bus: RemoteBus, capture: (event: UrbEvent) => void) {
    this.bus = bus;
    this.scheduler = new Scheduler(bus, capture);
  }

  /** Resets and addresses the device, and reads its descriptors. Gives undefined if it does not answer. */
  async reset(): Promise<DeviceInfo | undefined> {
    await this.bus.call(Call.Reset);
    this.scheduler.address = 0;
    await this.#request(Direction.Out, StandardRequest.SetAddress, DEVICE_ADDRESS);
    this.scheduler.address = DEVICE_ADDRESS;
    const descriptor = await this.#getDescriptor(DescriptorType.Device, DeviceField.Size);
    const header = await this.#getDescriptor(DescriptorType.Configuration, CONFIGURATION_SIZE);
    const whole =
      header && (await this.#getDescriptor(DescriptorType.Configuration, readUint16(header, TOTAL_LENGTH)));
    if (!descriptor || !whole) return undefined;
    const interfaces = parseConfiguration(whole);
    this.scheduler.endpoints = interfaces.flatMap((each) => each.endpoints);
    return { descriptor, interfaces };
  }

  /** Acts as a host that has no driver for the device: configures it, and then leaves it be. */
  async enumerate(): Promise<void> {
    if (await this.reset())
      await this.#request(Direction.Out, StandardRequest.SetConfiguration, CONFIGURATION_VALUE);
    await this.bus.call(Call.Release);
  }

  async unplug(): Promise<void> {
    await this.bus.call(Call.Unplug);
  }

  #getDescriptor(type: number, length: number): Promise<Uint8Array | undefined> {
    return this.#request(Direction.In, StandardRequest.GetDescriptor, type << 8, length);
  }

  async #request(
    direction: Direction,
    code: number,
    value: number,
    length = 0,
  ): Promise<Uint8Array | undefined> {
    const setup = setupPacket(direction, code, value, 0, length);
    const result = await this.scheduler.submit({
      endpoint: direction,
      setup,
      length,
      data: new Uint8Array(0),
    });
    return result.status === UrbStatus.Ok ? result.data : undefined;
  }
}
