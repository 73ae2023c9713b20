// The chip as a USB Bluetooth adapter that can also send notifications of its own on the computer's
// connections. docs/bluetooth-proxy.md shows how to use it.
import { ProxyTransport } from "redroot/bluetooth/proxy";
import { type Console, startConsole } from "redroot/console";
import { clock } from "redroot/host";
import { openHciTransport } from "redroot/host/bluetooth";
import { enterBootloader, openUsbController } from "redroot/host/usb";
import { logger } from "redroot/log";
import { UsbDevice } from "redroot/usb";
import { BluetoothHci } from "redroot/usb/classes/bluetooth-hci";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { Notifier } from "./notifier.js";

const log = logger("DONGLE");

const transport: ProxyTransport = new ProxyTransport({
  controller: openHciTransport(),
  clock,
  leAclCreditsToReserve: 2,
  brEdrAclCreditsToReserve: 0,
  onCommand: (command) => notifier.answer(command),
});
const notifier = new Notifier(transport.proxy, clock);

// The console is on the serial port while a program has that open, and otherwise where the host put it.
let usbConsole: Console | undefined;
const serial: CdcAcm = new CdcAcm({
  name: "Console",
  onBootloaderTouch: enterBootloader,
  onLineState({ dtr }) {
    if (dtr) usbConsole ??= startConsole({ stream: serial, clock });
    else {
      usbConsole?.moveBack();
      usbConsole = undefined;
    }
  },
});

new UsbDevice({
  controller: openUsbController(),
  // pid.codes keeps this pair for tests. A product needs its own.
  vendorId: 0x1209,
  productId: 0x0001,
  manufacturer: "Redroot",
  product: "Redroot Dongle",
  functions: [new BluetoothHci({ transport }), serial],
});
log.info("The dongle is ready");
