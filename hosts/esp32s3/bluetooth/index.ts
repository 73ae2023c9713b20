export { openCrypto } from "./security/crypto.js";
export { openStorage } from "./security/storage.js";
export { openHciTransport } from "./transport.js";
