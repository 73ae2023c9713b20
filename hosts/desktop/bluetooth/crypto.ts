import type { BluetoothCrypto } from "../../../modules/bluetooth/security/index.js";

/** The Moddable SDK has no AES-CMAC, so a peripheral on its desktop hosts refuses to pair. */
export function openCrypto(): BluetoothCrypto | undefined {
  return undefined;
}
