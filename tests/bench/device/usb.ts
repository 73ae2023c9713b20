// CDC-ACM over a controller that copies a transfer, as the ESP32-S3's does, and completes it at once.
import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import { UsbDevice } from "redroot/usb";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { ScriptedHost, VirtualController } from "redroot/usb/testing";
import { copyBytes } from "../../../modules/bytes/kernels.js";
import "../../support/quiet.js";
import { measure } from "./measure.js";

const memory = new Uint8Array(4096);
let onSent;
let isEnumerated = false;
let busy = 0;
let sent = 0;

class Controller extends VirtualController {
  setSentFunction(callback) {
    super.setSentFunction((onSent = callback));
  }

  send(endpoint, data, start = 0, end = data.length) {
    if (!isEnumerated) return super.send(endpoint, data, start, end);
    copyBytes(memory, 0, data, start, end);
    sent += end - start;
    busy = endpoint;
    return Status.OK;
  }
}

const controller = new Controller();
const serial = new CdcAcm();
new UsbDevice({ controller, vendorId: 0x1209, productId: 1, functions: [serial] });
new ScriptedHost(controller.bus).enumerate();
isEnumerated = true;

function writes(size) {
  const bytes = new Uint8Array(size);
  return (steps) => {
    sent = 0;
    for (let at = 0; at < steps; at++) {
      serial.write(bytes);
      for (let endpoint; (endpoint = busy); onSent(endpoint)) busy = 0;
    }
    assert.equal(sent, steps * size);
  };
}

measure({ "cdc-64": () => writes(64), "cdc-4096": () => writes(4096) });
