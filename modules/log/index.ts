export { base64Backend, nullBackend, textBackend } from "./backends.js";
export { FLAG_BITS, LEVEL_BITMASK, LEVEL_BITS } from "./bits.js";
export { type LogOptions, configureLog, flushLog, setLogLevel } from "./global.js";
export type { Logger } from "./logger-types.js";
export { logger } from "./logger.js";
export { Level } from "./metadata.js";
export type { LogBackend, LogReader, LogRecord } from "./record.js";
