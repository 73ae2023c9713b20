import { CONTROL_IN, CONTROL_OUT, Direction } from "./endpoint-address.js";
import type { Link } from "./endpoint.js";
import { type Request, type RequestHandler, StandardRequest, decodeRequest, isStandard } from "./request.js";

/** Endpoint 0: the stages of a control transfer (USB 2.0, 8.5.3), one packet at a time. */
export class ControlPipe {
  readonly #link: Link;
  readonly #target: { onRequest: RequestHandler };
  /** For an OUT data stage. */
  readonly #buffer: Uint8Array;
  /** Set until the request's data stage is over. */
  #request: Request | undefined;
  #reply: Uint8Array | undefined;
  #position = 0;

  constructor(link: Link, maxRequestData: number, target: { onRequest: RequestHandler }) {
    this.#link = link;
    this.#target = target;
    this.#buffer = new Uint8Array(maxRequestData);
  }

  abort(): void {
    this.#request = this.#reply = undefined;
  }

  onSetup(packet: Uint8Array): void {
    const request = (this.#request = decodeRequest(packet));
    this.#reply = undefined;
    this.#position = 0;
    if (request.direction === Direction.Out && request.length > this.#buffer.length) this.#stall();
    else this.#continueOut(request);
  }

  onReceive(data: Uint8Array): void {
    const request = this.#request;
    // In a read this is the status stage, which the host may begin before it has all of the reply.
    if (request?.direction !== Direction.Out) return this.abort();
    if (data.length !== Math.min(request.length - this.#position, this.#packetSize)) return this.#stall();
    this.#buffer.set(data, this.#position);
    this.#position += data.length;
    this.#continueOut(request);
  }

  onSent(): void {
    if (this.#request && this.#reply) this.#sendPacket(this.#request, this.#reply);
  }

  get #packetSize(): number {
    return this.#link.controller.limits.controlPacketSize;
  }

  #continueOut(request: Request): void {
    if (request.direction === Direction.Out && this.#position < request.length)
      this.#link.controller.receive(CONTROL_OUT, this.#packetSize);
    else this.#answer(request);
  }

  #answer(request: Request): void {
    const { controller } = this.#link;
    const reply = this.#target.onRequest(request, this.#buffer.subarray(0, this.#position));
    // The handler may have closed the device.
    if (this.#request !== request) return;
    if (request.direction === Direction.In ? !(reply instanceof Uint8Array) : reply !== true)
      return this.#stall();
    if (reply instanceof Uint8Array && request.length > 0) {
      this.#reply = reply;
      this.#sendPacket(request, reply);
      controller.receive(CONTROL_OUT, 0);
      return;
    }
    this.abort();
    if (isStandard(request, StandardRequest.SetAddress)) controller.setAddress(request.value);
    else controller.send(CONTROL_IN, this.#buffer, 0, 0);
  }

  /** The reply ends with all that was asked for, or else with a short packet, which may be empty (5.5.3). */
  #sendPacket(request: Request, reply: Uint8Array): void {
    const start = this.#position;
    const end = (this.#position = Math.min(start + this.#packetSize, reply.length, request.length));
    if (end === request.length || end - start < this.#packetSize) this.abort();
    this.#link.controller.send(CONTROL_IN, reply, start, end);
  }

  #stall(): void {
    const { controller, check } = this.#link;
    this.abort();
    controller.stallEndpoint(CONTROL_IN, check);
    controller.stallEndpoint(CONTROL_OUT, check);
  }
}
