// The standard descriptors (USB 2.0, 9.6). They are made once, so plain arrays will do.

export const DescriptorType = Object.freeze({
  Device: 1,
  Configuration: 2,
  String: 3,
  Interface: 4,
  Endpoint: 5,
  DeviceQualifier: 6,
  Association: 11,
  Bos: 15,
  Capability: 16,
} as const);

export const CONFIGURATION_VALUE = 1;
export const CONFIGURATION_SIZE = 9;
export const US_ENGLISH = 0x0409;
const MAX_DESCRIPTOR_SIZE = 255;
export const USB_2_0 = 0x0200;
/** The least version at which hosts ask for the BOS. */
const USB_2_1 = 0x0210;
/** The class, subclass and protocol that make Windows heed association descriptors. */
const USES_ASSOCIATIONS: readonly number[] = Object.freeze([0xef, 0x02, 0x01]);
const ATTRIBUTES_RESERVED = 0x80;
const SELF_POWERED = 0x40;
const REMOTE_WAKEUP = 0x20;
const MAX_MILLIAMPS = 500;

export interface DeviceIdentity {
  readonly vendorId: number;
  readonly productId: number;
  /** bcdDevice. Default 0x0100. */
  readonly version?: number;
  readonly manufacturer?: string;
  readonly product?: string;
  readonly serialNumber?: string;
}

export interface DevicePower {
  /** The most that the device draws from the bus. Default 100. */
  readonly milliamps?: number;
  readonly isSelfPowered?: boolean;
  /** Whether the host may let `wakeHost` work. */
  readonly canWakeHost?: boolean;
}

/** Returns `value`, or throws a RangeError that names it. */
export function inRange(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}

export function uint16(value: number): number[] {
  return [value & 0xff, (value >> 8) & 0xff];
}

export function uint32(value: number): number[] {
  return [...uint16(value), ...uint16(value >> 16)];
}

/** By code points, since XS does not index a string by UTF-16 units. */
export function utf16(text: string): number[] {
  const bytes: number[] = [];
  for (const character of text) {
    const code = character.codePointAt(0)!;
    if (code < 0x10000) bytes.push(...uint16(code));
    else bytes.push(...uint16(0xd800 + ((code - 0x10000) >> 10)), ...uint16(0xdc00 + (code & 0x3ff)));
  }
  return bytes;
}

/** Puts bLength and bDescriptorType before the fields. */
export function descriptor(type: number, fields: readonly number[]): number[] {
  return [inRange("a descriptor's size", fields.length + 2, 2, MAX_DESCRIPTOR_SIZE), type].concat(fields);
}

/** Cuts a run of descriptors apart. Throws a RangeError if their lengths do not add up. */
export function splitDescriptors(bytes: Uint8Array): Uint8Array[] {
  const descriptors: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += bytes[at]) {
    inRange(`the bLength at offset ${at}`, bytes[at], 2, bytes.length - at);
    descriptors.push(bytes.subarray(at, at + bytes[at]));
  }
  return descriptors;
}

/** A device's strings. Index 0 lists the one language. */
export class StringTable {
  readonly #texts: string[] = [];

  /** Returns the index, which is 0 for no text. */
  add(text: string | undefined): number {
    if (text === undefined) return 0;
    inRange(`the UTF-16 length of "${text}"`, utf16(text).length / 2, 0, (MAX_DESCRIPTOR_SIZE - 2) >> 1);
    const index = this.#texts.indexOf(text) + 1 || this.#texts.push(text);
    // Old versions of Windows take whatever is at 0xEE for an OS descriptor.
    return inRange("the number of strings", index, 1, 0xed);
  }

  descriptor(index: number): Uint8Array | undefined {
    if (index > this.#texts.length) return undefined;
    const fields = index ? utf16(this.#texts[index - 1]) : uint16(US_ENGLISH);
    return Uint8Array.from(descriptor(DescriptorType.String, fields));
  }
}

export function deviceDescriptor(
  identity: DeviceIdentity,
  strings: StringTable,
  traits: { controlPacketSize: number; hasAssociations: boolean; hasBos: boolean },
): Uint8Array {
  return Uint8Array.from(
    descriptor(DescriptorType.Device, [
      ...uint16(traits.hasBos ? USB_2_1 : USB_2_0),
      ...(traits.hasAssociations ? USES_ASSOCIATIONS : [0, 0, 0]),
      traits.controlPacketSize,
      ...uint16(inRange("vendorId", identity.vendorId, 0, 0xffff)),
      ...uint16(inRange("productId", identity.productId, 0, 0xffff)),
      ...uint16(inRange("version", identity.version ?? 0x0100, 0, 0xffff)),
      strings.add(identity.manufacturer),
      strings.add(identity.product),
      strings.add(identity.serialNumber),
      1, // bNumConfigurations
    ]),
  );
}

export function configurationDescriptor(power: DevicePower, interfaces: number, body: number[]): Uint8Array {
  const header = descriptor(DescriptorType.Configuration, [
    ...uint16(inRange("the configuration's size", CONFIGURATION_SIZE + body.length, 0, 0xffff)),
    inRange("the number of interfaces", interfaces, 1, 255),
    CONFIGURATION_VALUE,
    0, // iConfiguration
    ATTRIBUTES_RESERVED | (power.isSelfPowered ? SELF_POWERED : 0) | (power.canWakeHost ? REMOTE_WAKEUP : 0),
    Math.ceil(inRange("milliamps", power.milliamps ?? 100, 0, MAX_MILLIAMPS) / 2),
  ]);
  return Uint8Array.from(header.concat(body));
}
