// Reads descriptors as a host does (USB 2.0, 9.6).
import { readUint16 } from "../../bytes/integers.js";
import { DescriptorType, splitDescriptors } from "../descriptors.js";
import type { EndpointAddress } from "../endpoint-address.js";

// Offsets in the device descriptor.
export const DeviceField = Object.freeze({
  UsbVersion: 2,
  Class: 4,
  PacketSize: 7,
  Vendor: 8,
  Product: 10,
  Version: 12,
  Strings: 14,
  Configurations: 17,
  Size: 18,
} as const);

/** The offset of wTotalLength, in a configuration and in a BOS. */
export const TOTAL_LENGTH = 2;
const INTERFACE_COUNT = 4;

export interface EndpointInfo {
  readonly address: EndpointAddress;
  /** A TransferType. */
  readonly type: number;
  readonly maxPacketSize: number;
}

/** One alternate setting of an interface. */
export interface InterfaceInfo {
  readonly number: number;
  readonly alternate: number;
  readonly classCode: number;
  readonly subclass: number;
  readonly protocol: number;
  readonly endpoints: EndpointInfo[];
}

/** Throws if a count in the configuration is wrong. */
export function parseConfiguration(bytes: Uint8Array): InterfaceInfo[] {
  const interfaces: InterfaceInfo[] = [];
  const endpointCounts: number[] = [];
  for (const each of splitDescriptors(bytes)) {
    if (each[1] === DescriptorType.Interface) {
      const [, , number, alternate, endpointCount, classCode, subclass, protocol] = each;
      interfaces.push({ number, alternate, classCode, subclass, protocol, endpoints: [] });
      endpointCounts.push(endpointCount);
    } else if (each[1] === DescriptorType.Endpoint) {
      const [, , address, type] = each;
      interfaces.at(-1)!.endpoints.push({ address, type, maxPacketSize: readUint16(each, 4) });
    }
  }
  if (interfaces.some((each, at) => each.endpoints.length !== endpointCounts[at]))
    throw new Error("an interface has the wrong bNumEndpoints");
  if (interfaces.filter((each) => each.alternate === 0).length !== bytes[INTERFACE_COUNT])
    throw new Error("the configuration has the wrong bNumInterfaces");
  return interfaces;
}

export function parseString(descriptor: Uint8Array): string {
  let text = "";
  for (let at = 2; at < descriptor.length; at += 2) {
    const unit = readUint16(descriptor, at);
    const isPair = unit >> 10 === 0xd800 >> 10;
    const low = isPair ? readUint16(descriptor, (at += 2)) & 0x3ff : 0;
    text += String.fromCodePoint(isPair ? 0x10000 + ((unit & 0x3ff) << 10) + low : unit);
  }
  return text;
}
