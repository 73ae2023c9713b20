// Advertising and scan-response data. Core Specification Supplement, Part A, section 1.
import { encodeUtf8 } from "../../bytes/utf8.js";
import { checkInteger } from "../gatt/check.js";
import { LONG_UUID_SIZE, SHORT_UUID_SIZE, type Uuid, encodeUuid } from "../gatt/uuid.js";
import { uint16 } from "../hci/packet.js";
import { concatBytes } from "../security/octets.js";

export const MAX_DATA_SIZE = 31;

const AdType = Object.freeze({
  FLAGS: 0x01,
  SOME_SHORT_UUIDS: 0x02,
  SOME_LONG_UUIDS: 0x06,
  SHORT_NAME: 0x08,
  NAME: 0x09,
  TX_POWER: 0x0a,
  SHORT_SERVICE_DATA: 0x16,
  APPEARANCE: 0x19,
  LONG_SERVICE_DATA: 0x21,
  MANUFACTURER_DATA: 0xff,
} as const);
const GENERAL_DISCOVERABLE = 0x02;
const BR_EDR_NOT_SUPPORTED = 0x04;

/** Each field takes its own size and 2 bytes more, of 31 in all. */
export interface AdvertisingData {
  /** It becomes the GAP Device Name too, so that a peer sees the same name once it has connected. */
  readonly name?: string;
  /** The start of a name that does not fit. */
  readonly shortName?: string;
  readonly serviceUuids?: readonly Uuid[];
  readonly serviceData?: readonly { readonly uuid: Uuid; readonly data: Uint8Array }[];
  readonly manufacturerData?: { readonly companyId: number; readonly data: Uint8Array };
  readonly appearance?: number;
  /** In dBm. */
  readonly txPower?: number;
}

/** The bytes, however many. Throws at a malformed field. */
export function encodeAdvertisingData(description: AdvertisingData, hasFlags: boolean): Uint8Array {
  const {
    name,
    shortName,
    serviceUuids = [],
    serviceData = [],
    manufacturerData,
    appearance,
    txPower,
  } = description;
  let bytes: Uint8Array = new Uint8Array(0);
  function add(type: number, ...parts: ArrayLike<number>[]): void {
    const data = concatBytes(...parts);
    if (data.length) bytes = concatBytes(bytes, [1 + data.length, type], data);
  }

  if (hasFlags) add(AdType.FLAGS, [GENERAL_DISCOVERABLE | BR_EDR_NOT_SUPPORTED]);
  // The lists are marked incomplete, since a server has more services than it advertises.
  const uuids = serviceUuids.map(encodeUuid);
  add(AdType.SOME_SHORT_UUIDS, ...uuids.filter((uuid) => uuid.length === SHORT_UUID_SIZE));
  add(AdType.SOME_LONG_UUIDS, ...uuids.filter((uuid) => uuid.length === LONG_UUID_SIZE));
  add(AdType.NAME, encodeUtf8(name ?? ""));
  add(AdType.SHORT_NAME, encodeUtf8(shortName ?? ""));
  if (appearance !== undefined)
    add(AdType.APPEARANCE, uint16(checkInteger("appearance", appearance, 0, 0xffff)));
  if (txPower !== undefined) add(AdType.TX_POWER, [checkInteger("txPower", txPower, -127, 127)]);
  for (const entry of serviceData) {
    const uuid = encodeUuid(entry.uuid);
    add(
      uuid.length === SHORT_UUID_SIZE ? AdType.SHORT_SERVICE_DATA : AdType.LONG_SERVICE_DATA,
      uuid,
      entry.data,
    );
  }
  if (manufacturerData) {
    const companyId = checkInteger("companyId", manufacturerData.companyId, 0, 0xffff);
    add(AdType.MANUFACTURER_DATA, uint16(companyId), manufacturerData.data);
  }
  return bytes;
}
