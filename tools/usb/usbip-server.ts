import { once } from "node:events";
import { type AddressInfo, type Socket, createServer } from "node:net";
import type { DeviceInfo, UsbHost } from "./host.js";
import { UsbipClient, readExactly } from "./usbip-client.js";
import {
  BUS_ID,
  BUS_ID_SIZE,
  OPERATION_SIZE,
  Operation,
  OperationStatus,
  ProtocolError,
  decodeBusId,
  decodeOperation,
  importReply,
  listReply,
} from "./usbip-wire.js";

const MAX_CONNECTIONS = 16;
/** How long a connection may take to say what it wants, and a request may wait for the app to start. */
const PATIENCE_MS = 10_000;

/** Offers the device to one USB/IP client at a time. When that one leaves, the device is unplugged. */
export class UsbipServer {
  readonly #host: UsbHost;
  readonly #warn: (message: string) => void;
  readonly #server = createServer({ noDelay: true }, (socket) => void this.#serve(socket));
  readonly #sockets = new Set<Socket>();
  /** Requests take turns, since each may reset the device. */
  #turn: Promise<unknown> = Promise.resolve();
  #import: { socket: Socket; device: DeviceInfo; finished: Promise<void> } | undefined;

  constructor(host: UsbHost, warn: (message: string) => void) {
    this.#host = host;
    this.#warn = warn;
    this.#server.maxConnections = MAX_CONNECTIONS;
    host.bus.setMaxListeners(MAX_CONNECTIONS + 2);
    host.bus.on("disconnected", () => this.#import?.socket.destroy());
  }

  async listen(host: string, port: number): Promise<AddressInfo> {
    await once(this.#server.listen(port, host), "listening");
    return this.#server.address() as AddressInfo;
  }

  async close(): Promise<void> {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
    await this.#import?.finished;
  }

  async #serve(socket: Socket): Promise<void> {
    this.#sockets.add(socket);
    socket.on("close", () => this.#sockets.delete(socket));
    socket.on("error", () => socket.destroy());
    socket.setTimeout(2 * PATIENCE_MS, () => socket.destroy());
    await this.#guard(socket, async () => {
      const header = await readExactly(socket, OPERATION_SIZE);
      const isList = header && decodeOperation(header) === Operation.List;
      const busId = header && (await readExactly(socket, isList ? 0 : BUS_ID_SIZE));
      if (!busId) return;
      const { bus } = this.#host;
      if (!bus.isConnected)
        await once(bus, "connected", { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => {});
      await (this.#turn = this.#turn.then(() =>
        isList ? this.#list(socket) : this.#grant(socket, decodeBusId(busId)),
      ));
    });
  }

  async #guard(socket: Socket, action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      this.#warn(`dropped a USB/IP client: ${error.message}`);
      socket.destroy();
    }
  }

  async #probe(): Promise<DeviceInfo | undefined> {
    return this.#host.bus.isConnected ? this.#host.reset() : undefined;
  }

  async #list(socket: Socket): Promise<void> {
    socket.end(listReply(this.#import?.device ?? (await this.#probe()))).resume();
  }

  async #grant(socket: Socket, busId: string): Promise<void> {
    // A client that detaches and at once attaches again must not find itself in the way.
    if (this.#import && !this.#import.socket.writable) await this.#import.finished;
    const device = busId === BUS_ID && !this.#import ? await this.#probe() : undefined;
    if (!device) {
      const isBusy = busId === BUS_ID && this.#import;
      return void socket.end(importReply(isBusy ? OperationStatus.Busy : OperationStatus.NoDevice)).resume();
    }
    socket.setTimeout(0).write(importReply(device));
    this.#import = { socket, device, finished: this.#serveImport(socket) };
  }

  async #serveImport(socket: Socket): Promise<void> {
    await this.#guard(socket, () => new UsbipClient(socket, this.#host).serve());
    await this.#host.unplug();
    this.#import = undefined;
  }
}
