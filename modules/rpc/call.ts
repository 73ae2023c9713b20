import { Status } from "../status/status.js";
import { PacketType, RpcPacket } from "./packet.js";
import { encodeMessage } from "./protobuf.js";
import type { Method } from "./service.js";

/** Where a server's packets go. */
export interface PacketOutput {
  /**
   * Sends `packet[0..end)`, whole or not at all.
   * @returns OK; UNAVAILABLE if there is no room now; INVALID_ARGUMENT if there never will be.
   */
  write(packet: Uint8Array, end: number): Status;
}

/** The server's end of one call. */
export class ServerCall<Request extends object = object, Response extends object = object> {
  /** A message of the client's stream, valid until this returns. It may send one packet. */
  onMessage?(message: Request): void;
  /** The client's stream has ended. It may send one packet. */
  onCompletionRequested?(): void;
  /** There is room for one packet. Returns whether it sent one, and so should be asked again. */
  onWritable?(): boolean;

  readonly method: Method;
  readonly channelId: number;
  readonly id: number;
  #output: PacketOutput | undefined;

  constructor(output: PacketOutput, method: Method, channelId: number, id: number) {
    this.#output = output;
    this.method = method;
    this.channelId = channelId;
    this.id = id;
  }

  /** False once either side has ended the call, or a newer call has replaced it. */
  get isOpen(): boolean {
    return this.#output !== undefined;
  }

  /**
   * Sends a message of the server's stream.
   * @returns OK; FAILED_PRECONDITION if the call has ended; UNAVAILABLE if there is no room until
   * `onWritable`; INVALID_ARGUMENT if the message is too big.
   */
  write(response: Response): Status {
    return this.#send(PacketType.SERVER_STREAM, response);
  }

  /**
   * Ends the call. A method whose server does not stream gives its response here.
   * @returns what `write` does. The call stays open unless that is OK.
   */
  finish(status: Status = Status.OK, response?: Response): Status {
    const sent = this.#send(PacketType.RESPONSE, response, status);
    if (sent === Status.OK) this.close();
    return sent;
  }

  /** Ends the call without telling the client. */
  close(): void {
    this.#output = undefined;
  }

  /**
   * A packet of this call. With no payload, it is a prefix to which one can be appended.
   * @internal
   */
  encodePacket(type: number, payload?: Uint8Array, status?: Status): Uint8Array {
    const { channelId, method } = this;
    const { serviceId, methodId } = method;
    const callId = this.id || undefined;
    return encodeMessage(RpcPacket, { type, channelId, serviceId, methodId, payload, status, callId });
  }

  #send(type: number, response: Response | undefined, status?: Status): Status {
    if (!this.#output) return Status.FAILED_PRECONDITION;
    const packet = this.encodePacket(type, response && encodeMessage(this.method.response, response), status);
    return this.#output.write(packet, packet.length);
  }
}
