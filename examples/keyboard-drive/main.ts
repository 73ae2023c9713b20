// A serial port, a keyboard and a drive in one USB device. Open the port to read the logs, and turn on Scroll
// Lock to have it type.
import { type Console, startConsole } from "redroot/console";
import { clock } from "redroot/host";
import { enterBootloader, openUsbController } from "redroot/host/usb";
import { logger } from "redroot/log";
import { isOk, statusName, statusOf } from "redroot/status";
import { UsbDevice } from "redroot/usb";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { Keyboard, Led } from "redroot/usb/classes/hid";
import { MassStorage, RamDisk } from "redroot/usb/classes/mass-storage";

const log = logger("APP");

/** Set while the console is on the serial port. */
let usbConsole: Console | undefined;
const serial = new CdcAcm({
  name: "Console",
  onBootloaderTouch: enterBootloader,
  onLineState({ dtr }) {
    if (dtr === (usbConsole !== undefined)) return;
    usbConsole?.moveBack();
    usbConsole = dtr ? startConsole({ stream: serial, clock, sendLogs: true }) : undefined;
    log.info("The serial port is %s", dtr ? "open" : "closed");
  },
});

let leds = 0;
const keyboard = new Keyboard({
  clock,
  onLeds(bits) {
    const turnedOn = bits & ~leds;
    leds = bits;
    log.info("Keyboard LEDs are 0x%02x", bits);
    if (!(turnedOn & Led.ScrollLock)) return;
    const typed = keyboard.type("Hello!");
    if (!isOk(typed)) log.warn("Could not type it all: %s", statusName(statusOf(typed)));
  },
});

const drive = new MassStorage({
  blockDevice: new RamDisk({ blockCount: 128 }),
  product: "RAM disk",
  onEject: () => log.info("The host has ejected the drive"),
});

new UsbDevice({
  controller: openUsbController(),
  // An id that pid.codes keeps for private tests. A product needs its own.
  vendorId: 0x1209,
  productId: 0x0002,
  manufacturer: "Redroot",
  product: "Keyboard and drive",
  serialNumber: "000000000001",
  functions: [serial, keyboard, drive],
  onState: (state) => log.info("USB is %s", state),
});
