import { EventEmitter } from "node:events";
import type { Duplex } from "node:stream";
import { Direction, type EndpointAddress, endpointDirection } from "../../modules/usb/endpoint-address.js";
import type { Outcome } from "../../modules/usb/testing/pipes.js";
import {
  CALL_SIZE,
  ENDED,
  ENDPOINT,
  KIND,
  LENGTH,
  NOTICE_SIZE,
  Notice,
  OUTCOME,
  OUTCOMES,
  STARTED,
} from "../../modules/usb/testing/remote.js";

export interface CallResult {
  readonly outcome: Outcome;
  /** How many bytes moved. */
  readonly length: number;
  /** Those bytes, if they came from the device. */
  readonly data: Uint8Array;
  /** On the device's clock. */
  readonly started: number;
  readonly ended: number;
}

interface Events {
  connected: [];
  disconnected: [];
  ready: [EndpointAddress];
}

/** The tool's end of the simulator's USB port. */
export class RemoteBus extends EventEmitter<Events> {
  isConnected = false;
  /** The device's clock when it last spoke. */
  time = 0;
  readonly #refusing = new Set<EndpointAddress>();
  readonly #calls: ((result: CallResult) => void)[] = [];
  #stream: Duplex | undefined;
  #input: Buffer = Buffer.alloc(0);

  connect(stream: Duplex): void {
    this.#stream = stream;
    stream.on("data", (bytes: Buffer) => this.#onData(bytes));
    stream.on("close", () => {
      this.#stream = undefined;
      for (const resolve of this.#calls.splice(0)) resolve(this.#silence());
      this.#setConnected(false);
    });
  }

  /** Whether the endpoint has answered NAK, and has not said `ready` since. */
  isRefusing(endpoint: EndpointAddress): boolean {
    return this.#refusing.has(endpoint);
  }

  /** `payload` is the bytes to send, or the length to read. Once the app has ended, all is silence. */
  async call(
    kind: number,
    endpoint: EndpointAddress = 0,
    payload: Uint8Array | number = 0,
  ): Promise<CallResult> {
    if (!this.#stream) return this.#silence();
    const isLength = typeof payload === "number";
    const header = Buffer.alloc(CALL_SIZE);
    header[KIND] = kind;
    header[ENDPOINT] = endpoint;
    header.writeUInt16LE(isLength ? payload : payload.length, LENGTH);
    this.#stream.write(isLength ? header : Buffer.concat([header, payload]));
    return new Promise((resolve) => this.#calls.push(resolve));
  }

  #silence(): CallResult {
    return { outcome: "silence", length: 0, data: new Uint8Array(0), started: this.time, ended: this.time };
  }

  #onData(bytes: Buffer): void {
    this.#input = Buffer.concat([this.#input, bytes]);
    while (this.#input.length >= NOTICE_SIZE) {
      const input = this.#input;
      const hasData = input[KIND] === Notice.Result && endpointDirection(input[ENDPOINT]) === Direction.In;
      const size = NOTICE_SIZE + (hasData ? input.readUInt16LE(LENGTH) : 0);
      if (input.length < size) return;
      this.#input = input.subarray(size);
      this.#onNotice(input.subarray(0, size));
    }
  }

  #onNotice(notice: Buffer): void {
    const endpoint = notice[ENDPOINT];
    if (notice[KIND] === Notice.Result) {
      const outcome = OUTCOMES[notice[OUTCOME]];
      if (outcome === "nak") this.#refusing.add(endpoint);
      this.time = notice.readDoubleLE(ENDED);
      this.#calls.shift()?.({
        outcome,
        length: notice.readUInt16LE(LENGTH),
        data: notice.subarray(NOTICE_SIZE),
        started: notice.readDoubleLE(STARTED),
        ended: this.time,
      });
    } else if (notice[KIND] === Notice.Ready) {
      this.#refusing.delete(endpoint);
      this.emit("ready", endpoint);
    } else this.#setConnected(notice[KIND] === Notice.Connected);
  }

  #setConnected(isConnected: boolean): void {
    if (isConnected === this.isConnected) return;
    this.isConnected = isConnected;
    this.emit(isConnected ? "connected" : "disconnected");
  }
}
