import { isOk } from "../../status/index.js";
import type { BluetoothCrypto } from "../security/crypto.js";
import { type AttributeTable, AttributeType, Kind } from "./table.js";

export const HASH_SIZE = 16;
/** A handle, a 16-bit type and the longest declaration. */
const MAX_ENTRY_SIZE = 23;

/** The Database Hash as it is sent, least significant byte first. Core Vol 3, Part G, 7.3.1. */
export function hashTable(table: AttributeTable, crypto: BluetoothCrypto): Uint8Array | undefined {
  const message = new Uint8Array(table.lastHandle * MAX_ENTRY_SIZE);
  let length = 0;
  for (let handle = 1; handle <= table.lastHandle; handle++) {
    const type = table.shortType(handle);
    const isDescriptor = type >= AttributeType.USER_DESCRIPTION && type <= AttributeType.AGGREGATE_FORMAT;
    if (table.kind(handle) !== Kind.DECLARATION && !isDescriptor) continue;
    const entry = [handle, handle >> 8, type, type >> 8, ...table.data(handle)];
    message.set(entry, length);
    length += entry.length;
  }
  const hash = crypto.aesCmac(new Uint8Array(HASH_SIZE), message.subarray(0, length));
  return isOk(hash) ? hash.reverse() : undefined;
}
