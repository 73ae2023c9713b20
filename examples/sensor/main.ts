// A Bluetooth LE thermometer. Anyone may read it; changing how often it samples needs an encrypted link.
import { AttError, SimpleService } from "redroot/bluetooth/gatt";
import { Peripheral } from "redroot/bluetooth/peripheral";
import { BatteryService, DeviceInfoService } from "redroot/bluetooth/profiles";
import { clock } from "redroot/host";
import { openCrypto, openHciTransport, openStorage } from "redroot/host/bluetooth";
import { logger } from "redroot/log";
import { isOk, statusName } from "redroot/status";
import { tracer } from "redroot/trace";

const log = logger("SENSOR");
const trace = tracer("SENSOR");

const ENVIRONMENTAL_SENSING = 0x181a;
const TEMPERATURE = 0x2a6e;
const SAMPLE_INTERVAL = "5c3a0001-7d2b-4f6e-9a41-c8e1b0f2d637";
const THERMOMETER_APPEARANCE = 0x0543;
const LEAST_INTERVAL_MS = 100;

const peripheral = new Peripheral({
  transport: openHciTransport(),
  clock,
  crypto: openCrypto(),
  storage: openStorage(),
  appearance: THERMOMETER_APPEARANCE,
  pairing: {
    // The console stands in for a display.
    displayPasskey: (_peerId, passkey) => log.info("To pair, enter %06d", passkey),
  },
});
const server = peripheral.gatt;

new DeviceInfoService({
  server,
  manufacturerName: "The Redroot project's examples",
  modelNumber: "Sensor 1",
  serialNumber: "0001",
  hardwareRevision: "A",
  firmwareRevision: "0.1.0",
  softwareRevision: "0.1.0",
  // The OUI is IANA's and the USB IDs are pid.codes' for testing: a product needs its own.
  systemId: { manufacturerId: 0xfffe005301, oui: 0x00005e },
  pnpId: { vendorIdSource: "usb", vendorId: 0x1209, productId: 0x0001, productVersion: 0x0010 },
  // A list of no certifications.
  regulatoryCertifications: new Uint8Array(4),
});
const battery = new BatteryService({ server });

/** Both are 16 bits, least significant byte first: hundredths of a degree Celsius, and milliseconds. */
const temperature = new Uint8Array(2);
let intervalMs = 1000;

const sensing = new SimpleService({
  server,
  uuid: ENVIRONMENTAL_SENSING,
  characteristics: {
    temperature: {
      uuid: TEMPERATURE,
      read: () => temperature,
      notify: true,
      onSubscription: (isSubscribed, peerId) =>
        log.info("Peer %d wants temperatures: %d", peerId, Number(isSubscribed)),
    },
    interval: {
      uuid: SAMPLE_INTERVAL,
      description: "Sample interval in milliseconds",
      security: "encrypted",
      read: () => Uint8Array.of(intervalMs, intervalMs >> 8),
      write: changeInterval,
    },
  },
});

function changeInterval(value: Uint8Array): AttError | undefined {
  if (value.length !== 2) return AttError.INVALID_ATTRIBUTE_VALUE_LENGTH;
  const wanted = value[0] | (value[1] << 8);
  if (wanted < LEAST_INTERVAL_MS) return AttError.OUT_OF_RANGE;
  log.info("Sampling every %d ms", wanted);
  sampler.set((intervalMs = wanted));
  return undefined;
}

/** The readings are made up from the time. Read your own hardware here. */
function sample(): void {
  trace.start("sample");
  const seconds = clock.now() / 1e6;
  const celsius = 21.5 + 1.5 * Math.sin(seconds / 5);
  const hundredths = Math.round(100 * celsius);
  temperature[0] = hundredths;
  temperature[1] = hundredths >> 8;
  battery.setLevel(Math.max(0, 100 - seconds / 60));
  log.info("Temperature %.2f C, battery %d%%", celsius, battery.level);
  const status = sensing.notify("temperature", temperature);
  if (!isOk(status)) log.warn("A sample was not sent: %s", statusName(status));
  sampler.set(intervalMs);
  trace.end("sample");
}

const sampler = clock.alarm(sample);
sample();

const status = peripheral.startAdvertising({
  data: { name: "Redroot Sensor", serviceUuids: [ENVIRONMENTAL_SENSING], appearance: THERMOMETER_APPEARANCE },
});
log.info("Advertising as Redroot Sensor: %s", statusName(status));
