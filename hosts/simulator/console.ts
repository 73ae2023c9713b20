import type { ByteStream } from "../../modules/bytes/stream.js";
import { startConsole as startRpcConsole } from "../../modules/console/index.js";
import { base64Backend, configureLog, flushLog } from "../../modules/log/index.js";
import { getTokenizedTracer } from "../../modules/trace/index.js";
import { clock } from "../moddable/clock.js";
import { type Port, openPort } from "./port.js";
import { onExit, option } from "./process.js";

/** A trace that streams needs little room. One that waits for an outside client needs more. */
const STREAMED_TRACE_SIZE = 1024;
const HELD_TRACE_SIZE = 8192;

/** The tool always reads, so a write can wait for it, and a burst of logs loses none. */
function writeAll(this: Port, bytes: Uint8Array, start = 0, end = bytes.length): number {
  this.writeAll(bytes, start, end);
  return end - start;
}

/** The stream that stands for the chip's UART. */
export function openConsoleStream(): ByteStream {
  return Object.assign(openPort("console")!, { write: writeAll });
}

/** What an app gets with no set-up: tracing enabled, and the console that `redroot sim` asked for. */
export function startConsole(): void {
  const stream = openConsoleStream();
  const mode = option("console");
  const tracer = getTokenizedTracer();
  tracer.configure({ bufferSize: mode === "listen" ? HELD_TRACE_SIZE : STREAMED_TRACE_SIZE });
  tracer.enable();
  if (mode === "base64") {
    configureLog({ clock, backend: base64Backend(stream) });
    return onExit(flushLog);
  }

  const sendsUnasked = mode !== "listen";
  const console = startRpcConsole({ stream, clock, sendLogs: sendsUnasked, sendTrace: sendsUnasked });
  openPort("console")!.hold(!sendsUnasked);
  onExit(() => {
    flushLog();
    // What no client came for, or what waits on a stream that the app moved to, goes to the tool.
    if (!sendsUnasked || !stream.onReadable)
      startRpcConsole({ stream, clock, sendLogs: true, sendTrace: true });
    console.flush();
  });
}
