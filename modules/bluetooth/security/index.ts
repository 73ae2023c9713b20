export type { BluetoothCrypto, P256KeyPair } from "./crypto.js";
export type { KeyValueStorage } from "./storage.js";
