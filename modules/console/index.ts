export { type Console, type ConsoleOptions, startConsole } from "./console.js";
export { TraceTransferHandler } from "./trace-transfer.js";
export type { TransferHandler } from "./transfer-service.js";
