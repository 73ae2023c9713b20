import { readUint16 } from "../../bytes/integers.js";
import { toHex } from "../../testing/show.js";
import {
  CONFIGURATION_SIZE,
  CONFIGURATION_VALUE,
  DescriptorType,
  USB_2_0,
  US_ENGLISH,
  splitDescriptors,
} from "../descriptors.js";
import { Direction, type EndpointAddress } from "../endpoint-address.js";
import { BOS_SIZE, WINDOWS_DESCRIPTOR_INDEX, WINDOWS_UUID } from "../platform.js";
import { Feature, Recipient, RequestType, StandardRequest } from "../request.js";
import { DeviceField, type InterfaceInfo, TOTAL_LENGTH, parseConfiguration, parseString } from "./parse.js";
import { Pipes, setupPacket } from "./pipes.js";

const ADDRESS = 5;
/** What hosts ask for when they do not know a descriptor's length. */
const FIRST_READ = 64;
const LONG_READ = 255;
// Offsets in the Microsoft OS 2.0 platform capability.
const UUID = 4;
const UUID_END = 20;
const WINDOWS_SET_LENGTH = 24;
const WINDOWS_VENDOR_CODE = 26;

export interface Enumeration {
  readonly device: Uint8Array;
  readonly configuration: Uint8Array;
  readonly interfaces: InterfaceInfo[];
  readonly manufacturer?: string;
  readonly product?: string;
  readonly serialNumber?: string;
  readonly bos?: Uint8Array;
  /** The Microsoft OS 2.0 descriptor set, which only Windows asks for. */
  readonly windowsDescriptors?: Uint8Array;
}

/** A USB host for tests. Every call runs to its end at once. */
export class ScriptedHost extends Pipes {
  /** Makes a control transfer that must succeed, and returns its data. Give a length to read, or bytes. */
  request(
    requestType: number,
    code: number,
    value = 0,
    index = 0,
    data: Uint8Array | number = 0,
  ): Uint8Array {
    const isRead = typeof data === "number";
    const setup = setupPacket(requestType, code, value, index, isRead ? data : data.length);
    const transfer = this.control(setup, isRead ? undefined : data);
    if (transfer.outcome !== "ack") throw new Error(`request ${toHex(setup)} ended in ${transfer.outcome}`);
    return transfer.data;
  }

  getDescriptor(type: number, index = 0, length = LONG_READ): Uint8Array {
    const language = type === DescriptorType.String && index ? US_ENGLISH : 0;
    return this.request(Direction.In, StandardRequest.GetDescriptor, (type << 8) | index, language, length);
  }

  setHalt(endpoint: EndpointAddress): void {
    this.request(Recipient.Endpoint, StandardRequest.SetFeature, Feature.EndpointHalt, endpoint);
  }

  clearHalt(endpoint: EndpointAddress): void {
    this.request(Recipient.Endpoint, StandardRequest.ClearFeature, Feature.EndpointHalt, endpoint);
  }

  /**
   * Resets, addresses and configures the device, with the habits of one system. Both end their first read after
   * one packet. Linux then resets again, and asks for exact lengths; Windows may do neither, and asks for 255
   * bytes. Throws at the first fault.
   */
  enumerate(as: "linux" | "windows" = "linux"): Enumeration {
    const isWindows = as === "windows";
    this.reset();
    this.controlPacketSize = FIRST_READ;
    this.getDescriptor(DescriptorType.Device, 0, FIRST_READ);
    if (!isWindows) this.reset();
    this.request(Direction.Out, StandardRequest.SetAddress, ADDRESS);
    const device = this.getDescriptor(DescriptorType.Device, 0, DeviceField.Size);
    if (device.length !== DeviceField.Size) throw new Error("the device descriptor is cut short");
    const hasBos = readUint16(device, DeviceField.UsbVersion) > USB_2_0;
    const bos = hasBos ? this.#readWhole(DescriptorType.Bos, isWindows ? LONG_READ : BOS_SIZE) : undefined;
    for (let tries = isWindows ? 1 : 3; tries > 0; tries--)
      this.control(
        setupPacket(Direction.In, StandardRequest.GetDescriptor, DescriptorType.DeviceQualifier << 8, 0, 10),
      );
    const configuration = this.#readWhole(
      DescriptorType.Configuration,
      isWindows ? LONG_READ : CONFIGURATION_SIZE,
    );
    const windowsDescriptors = isWindows && bos ? this.#readWindowsDescriptors(bos) : undefined;
    this.getDescriptor(DescriptorType.String);
    const [manufacturer, product, serialNumber] = Array.from(
      device.subarray(DeviceField.Strings, DeviceField.Configurations),
      (index) => (index ? parseString(this.getDescriptor(DescriptorType.String, index)) : undefined),
    );
    this.request(Direction.Out, StandardRequest.SetConfiguration, CONFIGURATION_VALUE);
    const interfaces = parseConfiguration(configuration);
    return {
      device,
      configuration,
      interfaces,
      manufacturer,
      product,
      serialNumber,
      bos,
      windowsDescriptors,
    };
  }

  #readWhole(type: number, firstLength: number): Uint8Array {
    let bytes = this.getDescriptor(type, 0, firstLength);
    const total = readUint16(bytes, TOTAL_LENGTH);
    if (bytes.length < total) bytes = this.getDescriptor(type, 0, total);
    if (bytes.length !== total) throw new Error(`descriptor ${type} has the wrong wTotalLength`);
    return bytes;
  }

  #readWindowsDescriptors(bos: Uint8Array): Uint8Array | undefined {
    const capability = splitDescriptors(bos).find(
      (each) => toHex(each.subarray(UUID, UUID_END)) === WINDOWS_UUID,
    );
    if (!capability) return undefined;
    const length = readUint16(capability, WINDOWS_SET_LENGTH);
    const requestType = Direction.In | RequestType.Vendor;
    return this.request(requestType, capability[WINDOWS_VENDOR_CODE], 0, WINDOWS_DESCRIPTOR_INDEX, length);
  }
}
