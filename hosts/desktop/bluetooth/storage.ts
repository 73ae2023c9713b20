import type { KeyValueStorage } from "../../../modules/bluetooth/security/index.js";

/** With no pairing there are no bonds to keep. */
export function openStorage(): KeyValueStorage | undefined {
  return undefined;
}
