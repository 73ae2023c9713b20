export { clock } from "../moddable/clock.js";
