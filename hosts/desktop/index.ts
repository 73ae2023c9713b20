// The host under Moddable's own simulator, in headless builds, and on boards that have no host of their own.
// It sets nothing up at boot, so logs are printed as they are made.
import type { ByteStream } from "../../modules/bytes/stream.js";

export { clock } from "../moddable/clock.js";

declare function native<Kernel>(name: string): Kernel;

const writeOutput: (bytes: Uint8Array, start: number, end: number) => number =
  native("redroot_desktop_write");

/** C's standard output. Nothing arrives from the other end. */
export function openConsoleStream(): ByteStream {
  return {
    write: (bytes, start = 0, end = bytes.length) => writeOutput(bytes, start, end),
    read: () => 0,
    close(): void {},
  };
}
