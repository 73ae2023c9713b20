export { type Console, type ConsoleOptions, startConsole } from "./console.js";
