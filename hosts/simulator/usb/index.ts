import type { Controller } from "../../../modules/usb/controller.js";
import { PORT_NAME } from "../../../modules/usb/testing/remote.js";
import { VirtualController } from "../../../modules/usb/testing/virtual-controller.js";
import { openPort } from "../port.js";
import { Cable } from "./cable.js";

export { enterBootloader } from "../../desktop/usb/no-bootloader.js";

let controller: VirtualController | undefined;

/** The chip's one USB controller, the same each time. Its host is the tool. */
export function openUsbController(): Controller {
  if (controller) return controller;
  controller = new VirtualController();
  const port = openPort(PORT_NAME);
  if (port) new Cable(controller.bus, port);
  return controller;
}
