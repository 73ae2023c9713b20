export { clock } from "../moddable/clock.js";
export { openConsoleStream } from "./console.js";
