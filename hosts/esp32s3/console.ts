import type { ByteStream } from "../../modules/bytes/stream.js";
import { ESP_ERR_NOT_FOUND, checkOpened } from "./errors.js";
import { SerialStream } from "./serial.js";
import { Source } from "./wake.js";

declare function native<Kernel>(name: string): Kernel;

const open: () => number = native("redroot_esp_console_open");

/** Where the one port is kept, since a preloaded module cannot hold state. */
type Scope = { __redrootConsolePort?: ConsolePort };

/** It stays open, because the console may move back to it. */
class ConsolePort extends SerialStream {
  override close(): void {
    this.onReadable = this.onWritable = undefined;
  }
}

/** The same port each time, or undefined if this build gives the console none. */
export function openConsolePort(): ByteStream | undefined {
  if ((globalThis as Scope).__redrootConsolePort) return (globalThis as Scope).__redrootConsolePort;
  const error = open();
  if (error === ESP_ERR_NOT_FOUND) return undefined;
  checkOpened("the console's port", error);
  return ((globalThis as Scope).__redrootConsolePort = new ConsolePort(Source.Console));
}

/** The console's port. If it is turned off, or the debugger has it, this stream drops what it is given. */
export function openConsoleStream(): ByteStream {
  return (
    openConsolePort() ?? {
      write: (bytes, start = 0, end = bytes.length) => end - start,
      read: () => 0,
      close(): void {},
    }
  );
}
