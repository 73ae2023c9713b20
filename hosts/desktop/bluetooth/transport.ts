import type { HciTransport } from "../../../modules/bluetooth/hci/index.js";
import { VirtualController, VirtualRadio } from "../../../modules/bluetooth/testing/index.js";
import { clock } from "../../moddable/clock.js";

/** A controller with the ESP32-S3's buffers, with nobody in range. */
export function openHciTransport(): HciTransport {
  return new VirtualController({ radio: new VirtualRadio({ clock }), address: "00:00:5E:00:53:01" });
}
