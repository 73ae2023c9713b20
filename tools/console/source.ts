// Where a console's bytes come from.
import { once } from "node:events";
import { constants, createReadStream, openSync, statSync } from "node:fs";
import { Socket, connect } from "node:net";
import type { Duplex, Readable } from "node:stream";
import { UserError } from "../user-error.js";

export interface Link {
  readonly input: Readable;
  /** Only a link to a live device has it. */
  write?(bytes: Uint8Array): void;
  /** Ends `input`, once what was written has gone. */
  close(): void;
}

export interface Source {
  /** Whether it can come back after it ends. */
  readonly isLive: boolean;
  open(): Promise<Link>;
}

/** A device that has stopped reading gets no more requests than this many bytes. */
const MAX_UNSENT = 16 * 1024;
const CONNECT_TIMEOUT_MS = 5000;

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 0xffff) throw new UserError(`"${text}" is not a port number`);
  return Number(text);
}

/** Reads `[HOST:]PORT`, where an IPv6 host is in brackets. The default host is this machine. */
export function parseAddress(text: string): { host: string; port: number } {
  const split = text.lastIndexOf(":");
  const host = text.slice(0, Math.max(split, 0)).replace(/^\[(.*)\]$/, "$1");
  return { host: host || "127.0.0.1", port: parsePort(text.slice(split + 1)) };
}

function liveLink(stream: Duplex, close: () => void): Link {
  // A failed write also ends the input, which is where it is noticed.
  stream.on("error", () => {});
  const write = (bytes: Uint8Array): void => void (stream.writableLength < MAX_UNSENT && stream.write(bytes));
  return { input: stream, write, close };
}

async function openSocket(address: { host: string; port: number }): Promise<Link> {
  const socket = connect({ ...address, noDelay: true, keepAlive: true, timeout: CONNECT_TIMEOUT_MS });
  socket.once("timeout", () => socket.destroy(new Error("timed out")));
  await once(socket, "connect");
  socket.setTimeout(0);
  return liveLink(socket, () => socket.destroy());
}

async function openSerial(path: string, baudRate: number): Promise<Link> {
  const { SerialPort } = await import("serialport").catch(() => {
    throw new UserError('serial ports need the "serialport" package: npm install serialport');
  });
  // To hang up on closing would reset many boards.
  const port = new SerialPort({ path, baudRate, hupcl: false });
  await once(port, "open");
  port.once("close", () => port.destroy());
  return liveLink(port, () => port.isOpen && port.close());
}

/** A file stream would block in a read of a quiet pipe, which neither Ctrl-C nor `--duration` could end. */
function openPipe(path: string): Readable {
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

function readOnly(open: () => Readable): Source {
  return {
    isLive: false,
    async open() {
      const input = open();
      return { input, close: () => input.destroy() };
    },
  };
}

/** `-`, `tcp:HOST:PORT`, a serial port, or a file. */
export function findSource(name: string, baudRate: number): Source {
  if (name === "-" || name === "/dev/stdin") return readOnly(() => process.stdin);
  if (name.startsWith("tcp:")) {
    const address = parseAddress(name.slice("tcp:".length));
    return { isLive: true, open: () => openSocket(address) };
  }
  const stats = /^COM\d+$/i.test(name) ? undefined : statSync(name, { throwIfNoEntry: false });
  if (stats?.isDirectory())
    throw new UserError(`${name} is a directory; a capture is a file such as console.bin`);
  if (stats?.isFIFO() && process.platform === "linux") return readOnly(() => openPipe(name));
  if (stats && (!stats.isCharacterDevice() || name === "/dev/null"))
    return readOnly(() => createReadStream(name));
  if (!stats && !/^(COM\d+$|\/dev\/)/i.test(name))
    throw new UserError(`${name}: there is no such file or serial port`);
  return { isLive: true, open: () => openSerial(name, baudRate) };
}
