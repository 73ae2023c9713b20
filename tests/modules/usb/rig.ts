import { assert, fromHex } from "redroot/testing";
import { UsbDevice, type UsbDeviceOptions, type UsbFunction } from "redroot/usb";
import { ScriptedHost, VirtualController } from "redroot/usb/testing";

export const GUID = "{6c3f1b52-0a7e-4d19-9b64-2e85d07a41c3}";

/** A device of these functions, and a host that has not spoken to it yet. */
export function plug(functions: UsbFunction[], options: Partial<UsbDeviceOptions> = {}, limits = {}) {
  const controller = new VirtualController(limits);
  const device = new UsbDevice({ controller, vendorId: 0x1209, productId: 0x0001, functions, ...options });
  const host = new ScriptedHost(controller.bus);
  /** A control transfer from the hex of its SETUP packet. */
  const control = (setup: string, data = "") => host.control(fromHex(setup), fromHex(data));
  /** Asserts that a request stalls, and that the next one works. */
  const stalls = (setup: string, data = "") => {
    assert.equal(control(setup, data).outcome, "stall", setup);
    assert.equal(control("80 06 0001 0000 1200").data.length, 18, `after ${setup}`);
  };
  return { controller, device, host, control, stalls };
}

/** The same, enumerated. */
export function connect(...args: Parameters<typeof plug>) {
  const rig = plug(...args);
  return { ...rig, info: rig.host.enumerate() };
}

export function counting(length: number, first = 0) {
  return Uint8Array.from({ length }, (_, at) => (first + at) % 251);
}

export function join(...parts: ArrayLike<number>[]) {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  return bytes;
}
