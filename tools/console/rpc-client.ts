// A pw_rpc client over HDLC. It imports nothing of Node's, so that a browser can use it too.
import { RPC_ADDRESS } from "../../modules/console/protocol.js";
import { encodeFrame } from "../../modules/hdlc/encoder.js";
import { DEFAULT_CHANNEL, PacketType, RpcPacket } from "../../modules/rpc/packet.js";
import { decodeMessage, encodeMessage } from "../../modules/rpc/protobuf.js";
import { type Method, isFor } from "../../modules/rpc/service.js";
import { isOk } from "../../modules/status/result.js";
import { Status } from "../../modules/status/status.js";

export interface Reply<Response> {
  /** DEADLINE_EXCEEDED if the device went quiet, and CANCELLED if a newer call took this one's place. */
  readonly status: Status;
  readonly response?: Response;
}

interface PendingCall {
  readonly id: number;
  readonly timer: ReturnType<typeof setTimeout>;
  settle(reply: Reply<object>): void;
}

/**
 * Makes one call of each method at a time. It leaves what a server streams to `ConsoleDecoder`, so that a
 * capture gives the same records when it is replayed.
 */
export class RpcClient {
  readonly #write: (bytes: Uint8Array) => void;
  readonly #timeout: number;
  readonly #pending = new Map<Method, PendingCall>();
  readonly #ids = new Map<Method, number>();
  #lastId = 0;

  constructor({ write, timeoutMs = 3000 }: { write(bytes: Uint8Array): void; timeoutMs?: number }) {
    this.#write = write;
    this.#timeout = timeoutMs;
  }

  /** Opens a stream that has no end. Opening it again does no harm. */
  open<Request extends object>(method: Method<Request>, request: NoInfer<Request>): void {
    this.#settle(method, { status: Status.CANCELLED });
    // An id of one byte keeps every packet of the stream short.
    this.#ids.set(method, (this.#lastId = (this.#lastId % 0x7f) + 1));
    this.#send(method, { payload: encodeMessage(method.request, request) });
  }

  /** Makes a call, and waits for its end. It never rejects. */
  call<Request extends object, Response extends object>(
    method: Method<Request, Response>,
    request: NoInfer<Request>,
  ): Promise<Reply<Response>> {
    return new Promise((settle) => {
      this.open(method, request);
      this.#wait(method, this.#lastId, settle as PendingCall["settle"]);
    });
  }

  cancel(method: Method): void {
    this.#settle(method, { status: Status.CANCELLED });
    if (this.#ids.has(method))
      this.#send(method, { type: PacketType.CLIENT_ERROR, status: Status.CANCELLED });
    this.#ids.delete(method);
  }

  /** Takes a packet from the device. */
  onPacket(packet: RpcPacket): void {
    const [method, call] = [...this.#pending].find(([candidate]) => isFor(candidate, packet)) ?? [];
    if (!method || !call || call.id !== packet.callId) return;
    const status = (packet.status ?? Status.OK) as Status;
    if (packet.type === PacketType.SERVER_STREAM) this.#wait(method, call.id, call.settle);
    else if (packet.type === PacketType.SERVER_ERROR) this.#settle(method, { status });
    else if (packet.type === PacketType.RESPONSE) {
      const response = decodeMessage(method.response, new Uint8Array(packet.payload ?? []));
      this.#settle(method, isOk(response) ? { status, response } : { status: response });
    }
  }

  /** Gives up on every call, as when the link has gone. */
  reset(): void {
    for (const method of this.#pending.keys()) this.#settle(method, { status: Status.CANCELLED });
    this.#ids.clear();
  }

  #wait(method: Method, id: number, settle: PendingCall["settle"]): void {
    clearTimeout(this.#pending.get(method)?.timer);
    const timer = setTimeout(() => this.#settle(method, { status: Status.DEADLINE_EXCEEDED }), this.#timeout);
    this.#pending.set(method, { id, timer, settle });
  }

  #settle(method: Method, reply: Reply<object>): void {
    const call = this.#pending.get(method);
    this.#pending.delete(method);
    clearTimeout(call?.timer);
    call?.settle(reply);
  }

  #send(method: Method, fields: RpcPacket): void {
    const { serviceId, methodId } = method;
    const packet = {
      ...fields,
      channelId: DEFAULT_CHANNEL,
      serviceId,
      methodId,
      callId: this.#ids.get(method),
    };
    this.#write(encodeFrame(RPC_ADDRESS, encodeMessage(RpcPacket, packet)));
  }
}
