import { type EndpointConfig, TransferType } from "./controller.js";
import {
  DescriptorType,
  type StringTable,
  descriptor,
  inRange,
  splitDescriptors,
  uint16,
} from "./descriptors.js";
import { Direction, endpointAddress, endpointDirection } from "./endpoint-address.js";
import { DataEndpoint, type Link, wholePackets } from "./endpoint.js";
import type {
  EndpointOptions,
  FunctionBuilder,
  InEndpoint,
  InEndpointOptions,
  InterfaceOptions,
  OutEndpoint,
  OutEndpointOptions,
  SettingOptions,
  UsbFunction,
} from "./function.js";
import { Interface } from "./interface.js";
import type { WinUsbFunction } from "./platform.js";

const FULL_SPEED_PACKET_SIZE = 64;
/** USB 2.0, 5.8.3. */
const BULK_PACKET_SIZES: readonly number[] = Object.freeze([8, 16, 32, 64]);
/** Where bInterfaceClass, its subclass and protocol, and iInterface lie in an interface descriptor. */
const INTERFACE_CLASS = 5;
const INTERFACE_SIZE = 9;

function classDescriptors(descriptors: ArrayLike<number> = []): number[] {
  return splitDescriptors(Uint8Array.from(descriptors)).flatMap((each) => Array.from(each));
}

function endpointDescriptors({ address, type, maxPacketSize, interval, options }: DataEndpoint): number[] {
  const fields = [address, type, ...uint16(maxPacketSize), interval];
  return descriptor(DescriptorType.Endpoint, fields).concat(classDescriptors(options.descriptors));
}

/** Numbers the interfaces and endpoints of a device's functions, and writes their descriptors. */
export class Builder implements FunctionBuilder {
  readonly interfaces: Interface[] = [];
  readonly endpoints: DataEndpoint[] = [];
  readonly winUsb: WinUsbFunction[] = [];
  hasAssociations = false;
  /** All that follows the configuration descriptor. */
  body: number[] = [];
  readonly #link: Link;
  readonly #strings: StringTable;
  #firstInterface = 0;

  constructor(link: Link, strings: StringTable, functions: readonly UsbFunction[]) {
    this.#link = link;
    this.#strings = strings;
    const first = functions.filter((each) => each.isFirst);
    if (first.length > 1) throw new RangeError("two USB functions each need to be interface 0");
    if (new Set(functions).size < functions.length) throw new RangeError("a USB function is listed twice");
    for (const each of [...first, ...functions.filter((each) => !each.isFirst)]) this.#addFunction(each);
  }

  get nextInterface(): number {
    return this.interfaces.length;
  }

  addInEndpoint(options: InEndpointOptions): InEndpoint {
    return this.#addEndpoint(Direction.In, options);
  }

  addOutEndpoint(options: OutEndpointOptions): OutEndpoint {
    return this.#addEndpoint(Direction.Out, options);
  }

  addInterface(options: InterfaceOptions): number {
    const number = this.nextInterface;
    const identity = [
      inRange("classCode", options.classCode, 0, 255),
      inRange("subclass", options.subclass ?? 0, 0, 255),
      inRange("protocol", options.protocol ?? 0, 0, 255),
      this.#strings.add(options.name),
    ];
    const settings = [options, ...(options.alternates ?? [])].map((setting, alternate) => {
      const endpoints = this.#claim(setting);
      this.body = this.body.concat(
        descriptor(DescriptorType.Interface, [number, alternate, endpoints.length, ...identity]),
        classDescriptors(setting.descriptors),
        endpoints.flatMap(endpointDescriptors),
      );
      return endpoints;
    });
    inRange("the number of alternate settings", settings.length, 1, 256);
    const built = new Interface(options, settings);
    inRange("maxRequestData", built.maxRequestData, 0, 0xffff);
    this.interfaces.push(built);
    return number;
  }

  addString(text: string): number {
    return this.#strings.add(text);
  }

  useWinUsb(guid: string): void {
    // Not a RegExp, which would keep that part of the engine in every app's firmware.
    const shape = Array.from(guid.toLowerCase(), (digit) => ("0123456789abcdef".includes(digit) ? 0 : digit));
    if (shape.join("") !== "{00000000-0000-0000-0000-000000000000}")
      throw new RangeError(`a GUID has the form {8-4-4-4-12} in hex digits, not "${guid}"`);
    this.winUsb.push({ firstInterface: this.#firstInterface, guid });
  }

  #addFunction(usbFunction: UsbFunction): void {
    const start = this.body.length;
    const first = (this.#firstInterface = this.nextInterface);
    usbFunction.describe(this);
    const unlisted = this.endpoints.find((each) => !this.#isListed(each));
    if (unlisted) throw new RangeError(`endpoint 0x${unlisted.address.toString(16)} is in no interface`);
    const count = inRange("the number of a function's interfaces", this.nextInterface - first, 1, 255);
    if (count === 1) return;
    const identity = this.body.slice(start + INTERFACE_CLASS, start + INTERFACE_SIZE);
    this.body.splice(start, 0, ...descriptor(DescriptorType.Association, [first, count, ...identity]));
    this.hasAssociations = true;
  }

  #isListed(endpoint: DataEndpoint): boolean {
    return this.interfaces.some(({ settings }) => settings.flat().includes(endpoint));
  }

  #claim({ endpoints = [] }: SettingOptions): readonly DataEndpoint[] {
    const claimed = endpoints as readonly DataEndpoint[];
    const isFree = (endpoint: DataEndpoint, at: number): boolean =>
      this.endpoints.includes(endpoint) && !this.#isListed(endpoint) && claimed.indexOf(endpoint) === at;
    if (!claimed.every(isFree))
      throw new RangeError("an endpoint must come from this builder, and be listed once, by one interface");
    return claimed;
  }

  #addEndpoint(direction: Direction, options: EndpointOptions): DataEndpoint {
    const { inEndpoints, outEndpoints } = this.#link.controller.limits;
    const [name, most] = direction === Direction.In ? ["IN", inEndpoints] : ["OUT", outEndpoints];
    const number = this.endpoints.filter((each) => endpointDirection(each.address) === direction).length + 1;
    if (number > most)
      throw new RangeError(
        `the USB controller has only ${most} ${name} endpoints, and this device needs more`,
      );
    const address = endpointAddress(number, direction);
    const endpoint = new DataEndpoint(this.#link, address, this.#configure(options), options);
    this.endpoints.push(endpoint);
    return endpoint;
  }

  #configure(options: EndpointOptions): EndpointConfig {
    const { limits } = this.#link.controller;
    const { type, maxPacketSize = FULL_SPEED_PACKET_SIZE, maxTransferSize = maxPacketSize } = options;
    const isBulk = inRange("type", type, TransferType.Bulk, TransferType.Interrupt) === TransferType.Bulk;
    inRange("maxPacketSize on this controller", maxPacketSize, 1, limits.maxPacketSize);
    if (isBulk && !BULK_PACKET_SIZES.includes(maxPacketSize))
      throw new RangeError(`a bulk endpoint's maxPacketSize is 8, 16, 32 or 64, not ${maxPacketSize}`);
    inRange(
      "maxTransferSize on this controller",
      maxTransferSize,
      1,
      limits.maxTransferPackets * maxPacketSize,
    );
    return {
      type,
      maxPacketSize,
      interval: isBulk ? 0 : inRange("interval", options.interval ?? 1, 1, 255),
      maxTransferSize: wholePackets(maxTransferSize, maxPacketSize),
    };
  }
}
