// The Device Information Service, version 1.1.
import { checkInteger } from "../gatt/check.js";
import type { GattServer } from "../gatt/server.js";
import { type SimpleCharacteristic, SimpleService } from "../gatt/simple-service.js";

const DEVICE_INFORMATION = 0x180a;

/** Section 3.7. */
export interface SystemId {
  /** 40 bits. */
  readonly manufacturerId: number;
  /** The IEEE's 24-bit Organizationally Unique Identifier. */
  readonly oui: number;
}

/** Section 3.9. */
export interface PnpId {
  /** Who gave out `vendorId`. */
  readonly vendorIdSource: "bluetooth" | "usb";
  readonly vendorId: number;
  readonly productId: number;
  /** Version JJ.M.N is 0xJJMN. */
  readonly productVersion: number;
}

/** Only the fields that are given become characteristics. */
export interface DeviceInfo {
  readonly manufacturerName?: string;
  readonly modelNumber?: string;
  readonly serialNumber?: string;
  readonly hardwareRevision?: string;
  readonly firmwareRevision?: string;
  readonly softwareRevision?: string;
  readonly systemId?: SystemId;
  /** The IEEE 11073-20601 Regulatory Certification Data List, already encoded. */
  readonly regulatoryCertifications?: Uint8Array;
  readonly pnpId?: PnpId;
}

export interface DeviceInfoServiceOptions extends DeviceInfo {
  readonly server: GattServer;
}

const UUIDS: Readonly<Record<keyof DeviceInfo, number>> = Object.freeze({
  manufacturerName: 0x2a29,
  modelNumber: 0x2a24,
  serialNumber: 0x2a25,
  hardwareRevision: 0x2a27,
  firmwareRevision: 0x2a26,
  softwareRevision: 0x2a28,
  systemId: 0x2a23,
  regulatoryCertifications: 0x2a2a,
  pnpId: 0x2a50,
});
/** The first is sent as 1. */
const VENDOR_ID_SOURCES: readonly string[] = Object.freeze(["bluetooth", "usb"]);

function littleEndian(name: string, value: number, size: number): number[] {
  checkInteger(name, value, 0, 256 ** size - 1);
  return Array.from({ length: size }, (_, at) => Math.floor(value / 256 ** at) % 256);
}

function encodeSystemId({ manufacturerId, oui }: SystemId): Uint8Array {
  return Uint8Array.of(...littleEndian("manufacturerId", manufacturerId, 5), ...littleEndian("oui", oui, 3));
}

function encodePnpId({ vendorIdSource, vendorId, productId, productVersion }: PnpId): Uint8Array {
  const source = VENDOR_ID_SOURCES.indexOf(vendorIdSource) + 1;
  if (!source) throw new RangeError(`vendorIdSource is "bluetooth" or "usb", not ${vendorIdSource}`);
  return Uint8Array.of(
    source,
    ...littleEndian("vendorId", vendorId, 2),
    ...littleEndian("productId", productId, 2),
    ...littleEndian("productVersion", productVersion, 2),
  );
}

/** Making one publishes it. Its values are constant. A value that does not fit throws. */
export class DeviceInfoService {
  readonly #service: SimpleService<string>;

  constructor({ server, systemId, pnpId, ...rest }: DeviceInfoServiceOptions) {
    const values = {
      ...rest,
      systemId: systemId && encodeSystemId(systemId),
      pnpId: pnpId && encodePnpId(pnpId),
    };
    const characteristics: Record<string, SimpleCharacteristic> = {};
    for (const [name, uuid] of Object.entries(UUIDS)) {
      const value = values[name as keyof DeviceInfo];
      if (value !== undefined) characteristics[name] = { uuid, value };
    }
    this.#service = new SimpleService({ server, uuid: DEVICE_INFORMATION, characteristics });
  }

  close(): void {
    this.#service.close();
  }
}
