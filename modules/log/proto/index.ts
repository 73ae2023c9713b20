export { encodeLog, encodeLogRecord, encodeTokenizedLog, packLineLevel, unpackLineLevel } from "./encode.js";
export { LogEntry } from "../../rpc/log-entry.js";
