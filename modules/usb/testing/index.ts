export type { Bus, DataPacket, Handshake } from "./bus.js";
export { testController } from "./contract.js";
export { VirtualController } from "./virtual-controller.js";
