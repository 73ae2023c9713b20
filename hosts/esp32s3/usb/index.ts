import type { Controller } from "../../../modules/usb/controller.js";
import { OtgController } from "./controller.js";

export { enterBootloader } from "./bootloader.js";

/** The chip's one USB controller, the same each time. */
export function openUsbController(): Controller {
  // A preloaded module cannot hold state.
  return ((globalThis as { __redrootUsb?: Controller }).__redrootUsb ??= new OtgController());
}
