import type { Alarm, Clock } from "../../clock/index.js";
import { type ErrorStatus, Status } from "../../status/status.js";
import { PacketBuffer } from "../hci/buffer.js";
import { disconnectedHandle } from "../hci/layouts.js";
import { PacketType, isWholePacket } from "../hci/packet.js";
import { PacketQueue } from "../hci/queue.js";
import type { HciTransport } from "../hci/transport.js";
import { HciWriter } from "../hci/writer.js";
import { ProxyHost, type ProxyHostOptions } from "./proxy-host.js";

/** With this much unread by the host, the controller is left unread too. */
const PAUSE_CONTROLLER_BYTES = 1024;
/** With this much, the host may not send either, since the proxy answers some of its packets. */
const PAUSE_HOST_BYTES = 8192;
/** Packets that a channel takes fill no queue, so a peer could otherwise keep a slow app reading for ever. */
const MAX_PACKETS_A_TURN = 32;

export interface ProxyTransportOptions extends Pick<
  ProxyHostOptions,
  "leAclCreditsToReserve" | "brEdrAclCreditsToReserve"
> {
  /** The wrapper takes over this transport's callbacks, and closes it. */
  controller: HciTransport;
  clock: Clock;
  /** Sees each of the host's commands first. To answer one in the controller's place, return the event. */
  onCommand?: (command: Uint8Array) => Uint8Array | undefined;
}

/**
 * A controller with a ProxyHost in front of it, as one transport. It reads ahead of the host, so the proxy's
 * channels keep moving while the host is slow.
 */
export class ProxyTransport implements HciTransport {
  onReadable?: () => void;
  onWritable?: () => void;
  onError?: (status: ErrorStatus) => void;
  readonly receiveSize?: number;
  readonly proxy: ProxyHost;
  readonly #controller: HciTransport;
  readonly #onCommand: ProxyTransportOptions["onCommand"];
  readonly #writer: HciWriter;
  readonly #toHost = new PacketQueue();
  readonly #packet = new PacketBuffer();
  /** Runs `#serve`, for the calls that may not call back. */
  readonly #later: Alarm;
  #isServing = false;
  #isControllerUnread = false;
  #isHostWaiting = false;
  #error: ErrorStatus | undefined;
  #isGone = false;
  #isClosed = false;

  constructor({ controller, clock, onCommand, ...credits }: ProxyTransportOptions) {
    this.proxy = new ProxyHost({
      ...credits,
      sendToHost: (packet) => this.#sendToHost(packet),
      sendToController: (packet) => this.#sendToController(packet),
    });
    this.receiveSize = controller.receiveSize;
    this.#controller = controller;
    this.#onCommand = onCommand;
    this.#writer = new HciWriter(controller);
    const serve = (): void => this.#serve();
    this.#later = clock.alarm(serve);
    controller.onReadable = controller.onWritable = serve;
    controller.onError = (status) => {
      // Its counts are wrong now, and the host is about to start again or give up.
      this.#writer.clear();
      this.#isGone ||= status !== Status.DATA_LOSS;
      this.proxy.reset();
      if (!this.#isClosed) this.onError?.(status);
    };
  }

  send(packet: Uint8Array): Status {
    if (this.#isClosed || this.#isGone) return Status.FAILED_PRECONDITION;
    if (!isWholePacket(packet)) return Status.INVALID_ARGUMENT;
    if (!this.#hasRoom) {
      this.#isHostWaiting = true;
      return Status.UNAVAILABLE;
    }
    const answer = packet[0] === PacketType.COMMAND ? this.#onCommand?.(packet) : undefined;
    if (answer) this.#sendToHost(answer);
    else this.proxy.handleH4HciFromHost(packet);
    return Status.OK;
  }

  receive(): Uint8Array | undefined {
    if (this.#toHost.count === 0) return undefined;
    const length = this.#toHost.nextLength;
    this.#toHost.read(this.#packet.reserve(length), 0, length);
    if (this.#isControllerUnread || this.#isHostWaiting) this.#later.set(0);
    return this.#packet.view(length);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#later.close();
    this.#toHost.clear();
    this.#controller.close();
    this.proxy.close();
  }

  get #hasRoom(): boolean {
    return this.#writer.isIdle && this.#toHost.byteLength < PAUSE_HOST_BYTES;
  }

  #sendToHost(packet: Uint8Array): void {
    if (this.#isClosed) return;
    this.#toHost.push(packet);
    if (!this.#isServing) this.#later.set(0);
  }

  #sendToController(packet: Uint8Array): void {
    const status = this.#writer.write(packet);
    if (status === Status.OK || this.#isClosed) return;
    this.#error = status === Status.FAILED_PRECONDITION ? status : Status.DATA_LOSS;
    this.#later.set(0);
  }

  #fromController(packet: Uint8Array): void {
    const ended = !this.#writer.isIdle && packet[0] === PacketType.EVENT ? disconnectedHandle(packet) : -1;
    if (ended >= 0) this.#writer.forget(ended);
    this.proxy.handleH4HciFromController(packet);
  }

  #serve(): void {
    const error = this.#error;
    this.#error = undefined;
    if (error) this.#controller.onError!(error);
    this.#writer.flush();

    this.#isServing = true;
    this.#isControllerUnread = true;
    let left = MAX_PACKETS_A_TURN;
    for (; left > 0 && this.#isControllerUnread && this.#toHost.byteLength < PAUSE_CONTROLLER_BYTES; left--) {
      const packet = this.#controller.receive();
      if (packet) this.#fromController(packet);
      else this.#isControllerUnread = false;
    }
    this.#isServing = false;
    if (left === 0) this.#later.set(0);

    if (this.#toHost.count > 0) this.onReadable?.();
    if (this.#isHostWaiting && this.#hasRoom && !this.#isClosed) {
      this.#isHostWaiting = false;
      this.onWritable?.();
    }
  }
}
