import type { ByteStream } from "../../modules/bytes/stream.js";
import { option } from "./process.js";

declare function native<Kernel>(name: string): Kernel;

const open: (fd: number, onEvents: (events: number) => void) => void = native("redroot_sim_port_open");
const write: (fd: number, bytes: Uint8Array, start: number, end: number, mayBlock: number) => number =
  native("redroot_sim_port_write");
const read: (fd: number, buffer: Uint8Array, mayBlock: number) => number = native("redroot_sim_port_read");
const hold: (fd: number, isHeld: number) => void = native("redroot_sim_port_hold");

const READABLE = 1;
const WRITABLE = 2;

/** A byte stream to the tool that runs the simulator. */
export class Port implements ByteStream {
  onReadable?: () => void;
  onWritable?: () => void;
  readonly #fd: number;

  constructor(fd: number) {
    this.#fd = fd;
    open(fd, (events) => {
      if (events & READABLE) this.onReadable?.();
      if (events & WRITABLE) this.onWritable?.();
    });
  }

  write(bytes: Uint8Array, start = 0, end = bytes.length): number {
    return write(this.#fd, bytes, start, end, 0);
  }

  read(buffer: Uint8Array): number {
    return read(this.#fd, buffer, 0);
  }

  /** Blocks until all is written. For captures, and for calls to the tool. */
  writeAll(bytes: Uint8Array, start = 0, end = bytes.length): void {
    write(this.#fd, bytes, start, end, 1);
  }

  /** Blocks until `buffer` is full. Returns false if the tool closed the port first. */
  readExactly(buffer: Uint8Array): boolean {
    return read(this.#fd, buffer, 1) === buffer.length;
  }

  /** While a port is held, and until a read finds it closed, an idle app keeps running. */
  hold(isHeld: boolean): void {
    hold(this.#fd, Number(isHeld));
  }

  close(): void {
    this.onReadable = this.onWritable = undefined;
    this.hold(false);
  }
}

const ports = new Map<string, Port>();

/** The port of that name, the same one each time; undefined if the tool offers none. */
export function openPort(name: string): Port | undefined {
  const fd = option(`port.${name}`);
  if (fd !== undefined && !ports.has(name)) ports.set(name, new Port(Number(fd)));
  return ports.get(name);
}
