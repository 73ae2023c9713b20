export { openHciTransport } from "./transport.js";
