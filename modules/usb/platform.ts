// The BOS (USB 3.2, 9.6.2) and its platform capabilities: WebUSB 1.0 and Microsoft OS 2.0 Descriptors.
import { encodeUtf8 } from "../bytes/utf8.js";
import { DescriptorType, descriptor, uint16, uint32, utf16 } from "./descriptors.js";
import { Direction } from "./endpoint-address.js";
import { Recipient, type Request, RequestType } from "./request.js";

/** The bRequest of both kinds of vendor request, out of the way of the low codes that users choose. */
const VENDOR_CODE = 0xfe;
export const WINDOWS_DESCRIPTOR_INDEX = 7;
const WEBUSB_GET_URL = 2;

export const BOS_SIZE = 5;
const USB_2_EXTENSION = 2;
const PLATFORM_CAPABILITY = 5;
// The UUIDs, in the order of the wire.
const WEBUSB_UUID = "38b60834a909a0478bfda0768815b665";
export const WINDOWS_UUID = "df60ddd88945c74c9cd2659d9e648a9f";

const WEBUSB_1_0 = 0x0100;
const URL_DESCRIPTOR = 3;
const LANDING_PAGE_INDEX = 1;
/** By bScheme. */
const SCHEMES: readonly string[] = Object.freeze(["http://", "https://"]);

const WINDOWS_8_1 = 0x06030000;
const Windows = Object.freeze({
  Set: 0,
  Configuration: 1,
  Function: 2,
  CompatibleId: 3,
  Property: 4,
} as const);
const REG_MULTI_SZ = 7;
/** The compatible id and an empty sub-compatible id. */
const WINUSB_ID = "WINUSB\0\0\0\0\0\0\0\0\0\0";

export interface WebUsbOptions {
  /** An http or https address that a browser may offer when the device is plugged in. */
  readonly landingPage?: string;
}

export interface WinUsbFunction {
  readonly firstInterface: number;
  readonly guid: string;
}

function windowsDescriptor(type: number, fields: number[]): number[] {
  return [...uint16(fields.length + 4), ...uint16(type)].concat(fields);
}

/** A header whose last field is the size of itself and its contents, and those contents. */
function windowsSubset(type: number, fields: number[], contents: number[]): number[] {
  const size = 4 + fields.length + 2 + contents.length;
  return windowsDescriptor(type, [...fields, ...uint16(size)]).concat(contents);
}

function winUsbFeatures({ guid }: WinUsbFunction): number[] {
  const name = utf16("DeviceInterfaceGUIDs\0");
  const value = utf16(`${guid}\0\0`);
  const property = uint16(REG_MULTI_SZ).concat(uint16(name.length), name, uint16(value.length), value);
  return windowsDescriptor(Windows.CompatibleId, Array.from(encodeUtf8(WINUSB_ID))).concat(
    windowsDescriptor(Windows.Property, property),
  );
}

function windowsSet(functions: readonly WinUsbFunction[], isComposite: boolean): Uint8Array {
  // Only Windows' composite driver reads subsets, so a device with one interface must have none.
  const subset = (each: WinUsbFunction): number[] =>
    windowsSubset(Windows.Function, [each.firstInterface, 0], winUsbFeatures(each));
  const contents = isComposite
    ? windowsSubset(Windows.Configuration, [0, 0], functions.flatMap(subset))
    : winUsbFeatures(functions[0]);
  return Uint8Array.from(windowsSubset(Windows.Set, uint32(WINDOWS_8_1), contents));
}

function urlDescriptor(url: string): Uint8Array {
  const scheme = SCHEMES.findIndex((prefix) => url.startsWith(prefix));
  if (scheme < 0) throw new RangeError(`landingPage must begin with http:// or https://, not "${url}"`);
  const rest = Array.from(encodeUtf8(url.slice(SCHEMES[scheme].length)));
  return Uint8Array.from(descriptor(URL_DESCRIPTOR, [scheme].concat(rest)));
}

function platformCapability(uuid: string, fields: number[]): number[] {
  const bytes = Array.from({ length: 16 }, (_, at) => parseInt(uuid.slice(2 * at, 2 * at + 2), 16));
  return descriptor(DescriptorType.Capability, [PLATFORM_CAPABILITY, 0, ...bytes, ...fields]);
}

export class PlatformDescriptors {
  readonly bos: Uint8Array;
  readonly #url?: Uint8Array;
  readonly #windows?: Uint8Array;

  constructor(webUsb: WebUsbOptions | undefined, winUsb: readonly WinUsbFunction[], isComposite: boolean) {
    // The extension says that there is no link power management.
    const capabilities = [descriptor(DescriptorType.Capability, [USB_2_EXTENSION, ...uint32(0)])];
    if (webUsb) {
      if (webUsb.landingPage !== undefined) this.#url = urlDescriptor(webUsb.landingPage);
      const fields = [...uint16(WEBUSB_1_0), VENDOR_CODE, this.#url ? LANDING_PAGE_INDEX : 0];
      capabilities.push(platformCapability(WEBUSB_UUID, fields));
    }
    if (winUsb.length) {
      this.#windows = windowsSet(winUsb, isComposite);
      const fields = [...uint32(WINDOWS_8_1), ...uint16(this.#windows.length), VENDOR_CODE, 0];
      capabilities.push(platformCapability(WINDOWS_UUID, fields));
    }
    const body = capabilities.flat();
    const header = descriptor(DescriptorType.Bos, [...uint16(BOS_SIZE + body.length), capabilities.length]);
    this.bos = Uint8Array.from(header.concat(body));
  }

  /** The descriptor that a vendor request asks for, if it is one of these. */
  find({ direction, type, recipient, code, value, index }: Request): Uint8Array | undefined {
    const isOurs = type === RequestType.Vendor && recipient === Recipient.Device && code === VENDOR_CODE;
    if (!isOurs || direction !== Direction.In) return undefined;
    if (index === WINDOWS_DESCRIPTOR_INDEX && value === 0) return this.#windows;
    return index === WEBUSB_GET_URL && value === LANDING_PAGE_INDEX ? this.#url : undefined;
  }
}
