import type { Socket } from "node:net";
import { Direction, endpointDirection } from "../../modules/usb/endpoint-address.js";
import type { UsbHost } from "./host.js";
import { type Urb, type UrbResult, UrbStatus, emptyResult } from "./urb.js";
import { COMMAND_SIZE, ProtocolError, decodeCommand, submitReply, unlinkReply } from "./usbip-wire.js";

/** Beyond these, an URB fails for want of memory. */
const MAX_PENDING_URBS = 1024;
const MAX_PENDING_BYTES = 1 << 25;
/** SET_FEATURE(PORT_RESET) to a hub's port, which is how a client asks for a bus reset. */
const PORT_RESET = Buffer.from("23030400", "hex");

interface Pending {
  readonly unlinker: AbortController;
  readonly result: Promise<UrbResult>;
}

function nextEvent(socket: Socket, name: string): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      socket.off(name, done).off("close", done);
      resolve();
    };
    socket.on(name, done).on("close", done);
  });
}

/** The next `size` bytes, or undefined if the connection ends first. */
export async function readExactly(socket: Socket, size: number): Promise<Buffer | undefined> {
  const parts: Buffer[] = [];
  for (let left = size; left > 0;) {
    if (socket.destroyed) return undefined;
    const part: Buffer | null = socket.read(Math.min(left, socket.readableLength || 1));
    if (part) parts.push(part);
    else await nextEvent(socket, "readable");
    left -= part?.length ?? 0;
  }
  return Buffer.concat(parts);
}

/** The connection of the client that has imported the device. */
export class UsbipClient {
  readonly #socket: Socket;
  readonly #host: UsbHost;
  readonly #pending = new Map<number, Pending>();
  #pendingBytes = 0;

  constructor(socket: Socket, host: UsbHost) {
    this.#socket = socket;
    this.#host = host;
  }

  /** Serves commands until the connection ends, and then unlinks what is left. May throw a ProtocolError. */
  async serve(): Promise<void> {
    try {
      while (await this.#nextCommand())
        if (this.#socket.writableNeedDrain) await nextEvent(this.#socket, "drain");
    } finally {
      const pending = [...this.#pending.values()];
      for (const { unlinker } of pending) unlinker.abort();
      await Promise.all(pending.map(({ result }) => result));
    }
  }

  async #nextCommand(): Promise<boolean> {
    const header = await readExactly(this.#socket, COMMAND_SIZE);
    if (!header) return false;
    const command = decodeCommand(header);
    if ("unlink" in command) {
      await this.#unlink(command.sequence, command.unlink);
      return true;
    }
    const { sequence, urb } = command;
    const data = await readExactly(
      this.#socket,
      endpointDirection(urb.endpoint) === Direction.Out ? urb.length : 0,
    );
    if (!data) return false;
    if (this.#pending.has(sequence)) throw new ProtocolError(`two URBs numbered ${sequence}`);
    if (urb.setup && PORT_RESET.equals(urb.setup.subarray(0, PORT_RESET.length)))
      this.#reply(sequence, emptyResult((await this.#host.reset()) ? UrbStatus.Ok : UrbStatus.NoAnswer));
    else this.#submit(sequence, { ...urb, data });
    return true;
  }

  #submit(sequence: number, urb: Urb): void {
    if (this.#pending.size === MAX_PENDING_URBS || this.#pendingBytes + urb.length > MAX_PENDING_BYTES)
      return this.#reply(sequence, emptyResult(UrbStatus.NoMemory));
    const unlinker = new AbortController();
    const result = this.#host.scheduler.submit(urb, unlinker.signal).then((result) => {
      this.#pending.delete(sequence);
      this.#pendingBytes -= urb.length;
      if (result.status !== UrbStatus.Unlinked) this.#reply(sequence, result);
      return result;
    });
    this.#pending.set(sequence, { unlinker, result });
    this.#pendingBytes += urb.length;
  }

  /** An URB that was unlinked gets no reply of its own. One that finished first does, and this says 0. */
  async #unlink(sequence: number, target: number): Promise<void> {
    const pending = this.#pending.get(target);
    pending?.unlinker.abort();
    const wasUnlinked = (await pending?.result)?.status === UrbStatus.Unlinked;
    this.#socket.write(unlinkReply(sequence, wasUnlinked ? UrbStatus.Unlinked : UrbStatus.Ok));
  }

  #reply(sequence: number, result: UrbResult): void {
    this.#socket.write(submitReply(sequence, result));
  }
}
