import type { Controller } from "../../../modules/usb/controller.js";
import { VirtualController } from "../../../modules/usb/testing/virtual-controller.js";

export { enterBootloader } from "./no-bootloader.js";

/** A controller with the ESP32-S3's limits, to which no host ever attaches. */
export function openUsbController(): Controller {
  return new VirtualController();
}
