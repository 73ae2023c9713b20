import { readUint16 } from "../../../modules/bytes/integers.js";
import { Direction, type EndpointAddress, endpointDirection } from "../../../modules/usb/endpoint-address.js";
import { SETUP_SIZE } from "../../../modules/usb/request.js";
import { Pipes, type Transfer } from "../../../modules/usb/testing/pipes.js";
import {
  CALL_SIZE,
  Call,
  ENDED,
  ENDPOINT,
  KIND,
  LENGTH,
  NOTICE_SIZE,
  Notice,
  OUTCOME,
  OUTCOMES,
  STARTED,
} from "../../../modules/usb/testing/remote.js";
import type { VirtualBus } from "../../../modules/usb/testing/virtual-bus.js";
import { clock } from "../../moddable/clock.js";
import type { Port } from "../port.js";

/** A busy host must not starve the app's timers. */
const CALLS_PER_TURN = 32;

/** Plays the tool's calls on the virtual bus, packet by packet. */
export class Cable {
  readonly #pipes: Pipes;
  readonly #port: Port;
  readonly #call = new Uint8Array(CALL_SIZE);
  readonly #notice = new Uint8Array(NOTICE_SIZE);
  readonly #fields = new DataView(this.#notice.buffer);
  /** The endpoints that the tool is waiting for. */
  readonly #awaited = new Set<EndpointAddress>();
  readonly #nextTurn = clock.alarm(() => this.#serve());

  constructor(bus: VirtualBus, port: Port) {
    this.#pipes = new Pipes(bus);
    this.#port = port;
    port.onReadable = () => this.#serve();
    bus.onAnswer = (endpoint) => {
      if (this.#awaited.delete(endpoint)) this.#notify(Notice.Ready, endpoint);
    };
    bus.onConnection = () => {
      port.hold(bus.isConnected());
      this.#notify(bus.isConnected() ? Notice.Connected : Notice.Disconnected, 0);
    };
  }

  #serve(): void {
    const call = this.#call;
    for (let count = 0; count < CALLS_PER_TURN; count++) {
      const got = this.#port.read(call);
      if (got === 0 || (got < CALL_SIZE && !this.#port.readExactly(call.subarray(got)))) return;
      const length = readUint16(call, LENGTH);
      const bytes = new Uint8Array(call[KIND] === Call.Read ? 0 : length);
      if (!this.#port.readExactly(bytes)) return;
      const started = clock.now();
      this.#answer(call[ENDPOINT], started, this.#play(call[KIND], call[ENDPOINT], length, bytes));
    }
    this.#nextTurn.set(0);
  }

  #play(kind: number, endpoint: EndpointAddress, length: number, bytes: Uint8Array): Transfer {
    const pipes = this.#pipes;
    if (kind === Call.Read) return pipes.read(endpoint, length);
    if (kind === Call.Write) return pipes.write(endpoint, bytes);
    if (kind === Call.Control)
      return pipes.control(bytes.subarray(0, SETUP_SIZE), bytes.subarray(SETUP_SIZE));
    if (kind === Call.Reset) pipes.reset();
    else if (kind === Call.Unplug) pipes.unplug();
    else this.#port.hold(false);
    return { outcome: "ack", data: bytes, packets: [] };
  }

  #answer(endpoint: EndpointAddress, started: number, { outcome, data }: Transfer): void {
    if (outcome === "nak") this.#awaited.add(endpoint);
    this.#notice[OUTCOME] = OUTCOMES.indexOf(outcome);
    this.#fields.setUint16(LENGTH, data.length, true);
    this.#fields.setFloat64(STARTED, started, true);
    this.#fields.setFloat64(ENDED, clock.now(), true);
    this.#notify(Notice.Result, endpoint);
    if (endpointDirection(endpoint) === Direction.In) this.#port.writeAll(data);
  }

  #notify(kind: number, endpoint: EndpointAddress): void {
    this.#notice[KIND] = kind;
    this.#notice[ENDPOINT] = endpoint;
    this.#port.writeAll(this.#notice);
  }
}
