export type { Bus, DataPacket, Handshake } from "./bus.js";
export { testController } from "./contract.js";
export { type Transfer, setupPacket } from "./pipes.js";
export { type Enumeration, ScriptedHost } from "./scripted-host.js";
export { VirtualController } from "./virtual-controller.js";
