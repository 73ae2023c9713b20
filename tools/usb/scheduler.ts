import { Direction, type EndpointAddress, endpointDirection } from "../../modules/usb/endpoint-address.js";
import { decodeRequest } from "../../modules/usb/request.js";
import type { EndpointInfo } from "../../modules/usb/testing/parse.js";
import type { Outcome } from "../../modules/usb/testing/pipes.js";
import { Call, MAX_CALL_PACKETS, MAX_CONTROL_WRITE } from "../../modules/usb/testing/remote.js";
import type { UrbEvent } from "./pcap.js";
import type { CallResult, RemoteBus } from "./remote-bus.js";
import { type Urb, type UrbResult, UrbStatus, emptyResult } from "./urb.js";

const STATUS_OF: Readonly<Record<Outcome, number>> = {
  ack: UrbStatus.Ok,
  nak: UrbStatus.NoAnswer,
  stall: UrbStatus.Stalled,
  silence: UrbStatus.NoAnswer,
  overflow: UrbStatus.Overflow,
  "wrong-toggle": UrbStatus.WrongToggle,
};

function isValidControl({ endpoint, length }: Urb, setup: Uint8Array): boolean {
  const request = decodeRequest(setup);
  if (request.length !== length || (length > 0 && request.direction !== endpointDirection(endpoint)))
    return false;
  return request.direction === Direction.In || length <= MAX_CONTROL_WRITE;
}

/** A wait that also ends when its URB is unlinked. */
class Wait {
  end!: () => void;
  readonly done: Promise<void>;

  constructor(signal: AbortSignal) {
    this.done = new Promise((resolve) => {
      this.end = () => {
        signal.removeEventListener("abort", this.end);
        resolve();
      };
    });
    signal.addEventListener("abort", this.end);
  }
}

/** Runs URBs on the bus: in order on each endpoint, and across endpoints at once. */
export class Scheduler {
  /** The device's address, for the capture. */
  address = 0;
  endpoints: readonly EndpointInfo[] = [];
  readonly #bus: RemoteBus;
  readonly #capture: (event: UrbEvent) => void;
  /** By endpoint: the turn of each URB that has been submitted there. The first is running. */
  readonly #queues = new Map<EndpointAddress, Wait[]>();
  /** By endpoint: the wait of the last URB that it refused. */
  readonly #refused = new Map<EndpointAddress, Wait>();
  #nextId = 1;

  constructor(bus: RemoteBus, capture: (event: UrbEvent) => void) {
    this.#bus = bus;
    this.#capture = capture;
    bus.on("ready", (endpoint) => this.#refused.get(endpoint)?.end());
  }

  /** `signal` unlinks the URB, unless the packets that are already on the bus finish it. */
  async submit(urb: Urb, signal = new AbortController().signal): Promise<UrbResult> {
    const info = urb.setup ? undefined : this.endpoints.find(({ address }) => address === urb.endpoint);
    if (urb.setup ? !isValidControl(urb, urb.setup) : !info) return emptyResult(UrbStatus.Invalid);
    const key = info?.address ?? 0;
    const queue = this.#queues.get(key) ?? [];
    this.#queues.set(key, queue);
    const turn = new Wait(signal);
    if (queue.push(turn) > 1) await turn.done;
    const result = signal.aborted ? emptyResult(UrbStatus.Unlinked) : await this.#run(urb, info, signal);
    queue.splice(queue.indexOf(turn), 1);
    queue[0]?.end();
    return result;
  }

  async #run(urb: Urb, info: EndpointInfo | undefined, signal: AbortSignal): Promise<UrbResult> {
    const event = { id: this.#nextId++, device: this.address, type: info?.type, urb };
    const parts: Uint8Array[] = [];
    let length = 0;
    let status: number | undefined;
    while (status === undefined) {
      const asked = info ? Math.min(urb.length - length, MAX_CALL_PACKETS * info.maxPacketSize) : urb.length;
      const step = await this.#step(urb, length, asked);
      if (parts.length === 0) this.#capture({ ...event, time: step.started });
      parts.push(step.data);
      length += step.length;
      if (step.outcome === "nak" && info) await this.#ready(urb.endpoint, signal);
      else if (step.outcome !== "ack" || !info || step.length < asked) status = STATUS_OF[step.outcome];
      else if (length === urb.length && !(urb.terminate && asked > 0 && asked % info.maxPacketSize === 0))
        status = UrbStatus.Ok;
      if (signal.aborted) status ??= UrbStatus.Unlinked;
    }
    const result = { status, length, data: Buffer.concat(parts) };
    this.#capture({ ...event, time: this.#bus.time, result });
    return result;
  }

  #step({ endpoint, setup, data }: Urb, offset: number, length: number): Promise<CallResult> {
    if (setup) return this.#bus.call(Call.Control, endpoint, Buffer.concat([setup, data]));
    if (endpointDirection(endpoint) === Direction.In) return this.#bus.call(Call.Read, endpoint, length);
    return this.#bus.call(Call.Write, endpoint, data.subarray(offset, offset + length));
  }

  async #ready(endpoint: EndpointAddress, signal: AbortSignal): Promise<void> {
    if (!this.#bus.isRefusing(endpoint) || signal.aborted) return;
    const wait = new Wait(signal);
    this.#refused.set(endpoint, wait);
    await wait.done;
  }
}
