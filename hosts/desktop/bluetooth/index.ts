export { openCrypto } from "./crypto.js";
export { openStorage } from "./storage.js";
export { openHciTransport } from "./transport.js";
