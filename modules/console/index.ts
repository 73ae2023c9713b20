export { type Console, type ConsoleOptions, startConsole } from "./console.js";
export { TraceTransferHandler } from "./trace-transfer.js";
export { type TransferHandler, registerTransferHandler } from "./transfer-handlers.js";
