import { isOk } from "../status/result.js";
import { Status } from "../status/status.js";
import { type PacketOutput, ServerCall } from "./call.js";
import { DEFAULT_CHANNEL, PacketType, RpcPacket, UNREQUESTED_CALL } from "./packet.js";
import { decodeMessage, encodeMessage } from "./protobuf.js";
import { type Handlers, type Method, MethodType, type Service, isFor } from "./service.js";

export interface RpcServerOptions {
  output: PacketOutput;
}

type AnyHandlers = Record<string, (call: ServerCall, request: object) => void>;

/**
 * A pw_rpc server that queues nothing. A packet in causes at most one packet out, and streams are pulled by
 * `poll`, so call `processPacket` and `poll` only while the output has room. A method has one call at a
 * time: a new request replaces the call before it, whose client may have vanished.
 */
export class RpcServer {
  readonly #output: PacketOutput;
  readonly #services: Service[] = [];
  readonly #handlers: AnyHandlers[] = [];
  #calls: ServerCall[] = [];
  /** Who went last, so that a busy stream cannot starve another. */
  #turn = -1;

  constructor({ output }: RpcServerOptions) {
    this.#output = output;
  }

  /** Throws if a method has no handler. */
  register<S extends Service>(service: S, handlers: Handlers<S>): void {
    for (const name in service)
      if (typeof handlers[name] !== "function") throw new TypeError(`the method ${name} has no handler`);
    this.#services.push(service);
    this.#handlers.push(handlers as AnyHandlers);
  }

  /**
   * Handles a packet. The client is told of an error too, if the packet says which call it is for.
   * @returns OK; DATA_LOSS if the packet or its message is malformed; INVALID_ARGUMENT if it is not for a
   * server, or streams to a method that takes no stream; NOT_FOUND for an unknown service or method;
   * FAILED_PRECONDITION if its call is not open.
   */
  processPacket(bytes: Uint8Array): Status {
    const packet = decodeMessage(RpcPacket, bytes);
    if (!isOk(packet) || !packet.channelId || packet.channelId > 0xffffffff) return Status.DATA_LOSS;
    const { type = PacketType.REQUEST, channelId, serviceId, methodId, callId = 0 } = packet;
    if (type & 1 || callId > 0xffffffff) return Status.INVALID_ARGUMENT;
    const status = this.#dispatch(type, packet);
    // To answer an error with an error could go on for ever.
    if (status !== Status.OK && type !== PacketType.CLIENT_ERROR) {
      const error = { type: PacketType.SERVER_ERROR, channelId, serviceId, methodId, status, callId };
      const reply = encodeMessage(RpcPacket, error);
      this.#output.write(reply, reply.length);
    }
    return status;
  }

  /** Starts a call that no client asked for, as if `request` had come. */
  open<Request extends object>(method: Method<Request>, request: NoInfer<Request>): void {
    const { serviceId, methodId } = method;
    const payload = encodeMessage(method.request, request);
    const packet = { channelId: DEFAULT_CHANNEL, serviceId, methodId, callId: UNREQUESTED_CALL, payload };
    if (this.#dispatch(PacketType.REQUEST, packet) !== Status.OK)
      throw new Error(`no registered service has the method ${method.name}`);
  }

  /** Lets one open call send a packet, and says whether one did. */
  poll(): boolean {
    const calls = this.#calls;
    for (let left = calls.length; left > 0; left--) {
      const call = calls[(this.#turn = (this.#turn + 1) % calls.length)];
      if (call.isOpen && call.onWritable?.()) return true;
    }
    return false;
  }

  /** Ends every call without telling the client, as when the link has gone. */
  closeCalls(): void {
    for (const call of this.#calls) call.close();
    this.#calls = [];
    this.#turn = -1;
  }

  #dispatch(type: number, packet: RpcPacket): Status {
    for (let index = 0; index < this.#services.length; index++) {
      const method = Object.values(this.#services[index]).find((candidate) => isFor(candidate, packet));
      if (!method) continue;
      const request = decodeMessage(method.request, packet.payload ?? new Uint8Array(0));
      const call = this.#calls.find((candidate) => candidate.method === method && candidate.isOpen);
      if (type !== PacketType.REQUEST) return continueCall(call, type, packet, request);
      if (!isOk(request)) return request;
      call?.close();
      const next = new ServerCall(this.#output, method, packet.channelId!, packet.callId ?? 0);
      this.#calls = [...this.#calls.filter((other) => other.isOpen), next];
      this.#handlers[index][method.name](next, request);
      return Status.OK;
    }
    return Status.NOT_FOUND;
  }
}

function continueCall(
  call: ServerCall | undefined,
  type: number,
  packet: RpcPacket,
  message: object | Status,
): Status {
  if (!call || call.channelId !== packet.channelId || call.id !== (packet.callId ?? 0))
    return Status.FAILED_PRECONDITION;
  switch (type) {
    case PacketType.CLIENT_ERROR:
      call.close();
      return Status.OK;
    case PacketType.CLIENT_REQUEST_COMPLETION:
      call.onCompletionRequested?.();
      return Status.OK;
    case PacketType.CLIENT_STREAM:
      if (call.method.type >= MethodType.CLIENT_STREAMING && typeof message === "object") {
        call.onMessage?.(message);
        return Status.OK;
      }
  }
  // The client ends its call on any error, so this end does too.
  call.close();
  return typeof message === "object" ? Status.INVALID_ARGUMENT : Status.DATA_LOSS;
}
