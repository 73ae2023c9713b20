// It is here because the console and log/proto both include this module, and neither includes the other.
import { message } from "./protobuf.js";

/** `pw.log.LogEntry`, from pw_log/log.proto. An entry has at most one of the two times. */
export const LogEntry = message({
  message: [1, "bytes"],
  lineLevel: [2, "uint"],
  flags: [3, "uint"],
  timestamp: [4, "uint"],
  timeSinceLastEntry: [5, "uint"],
  dropped: [6, "uint"],
  module: [7, "bytes"],
  file: [8, "bytes"],
  thread: [9, "bytes"],
});
