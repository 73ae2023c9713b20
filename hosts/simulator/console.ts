import type { ByteStream } from "../../modules/bytes/stream.js";
import { base64Backend, configureLog, flushLog } from "../../modules/log/index.js";
import { clock } from "../moddable/clock.js";
import { openPort } from "./port.js";
import { onExit } from "./process.js";

/** The stream that stands for the chip's UART. */
export function openConsoleStream(): ByteStream {
  return openPort("console")!;
}

/** What an app gets with no set-up. */
export function startConsole(): void {
  const stream = openConsoleStream();
  configureLog({ clock, backend: base64Backend(stream) });
  onExit(() => {
    stream.onWritable?.();
    flushLog();
  });
}
