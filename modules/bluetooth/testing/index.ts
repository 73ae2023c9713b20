export { VirtualController } from "./controller.js";
export { VirtualRadio } from "./radio.js";
