export type { BluetoothCrypto, P256KeyPair } from "./crypto.js";
export type { KeyValueStorage } from "./storage.js";
export type { PairingDelegate } from "./methods.js";
export { PairingError } from "./smp.js";
