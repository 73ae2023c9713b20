export { BtsnoopTransport } from "./btsnoop.js";
export { H4Transport } from "./h4-transport.js";
export { PacketType } from "./packet.js";
export { H4Splitter } from "./splitter.js";
export type { HciTransport } from "./transport.js";
