import { Buffers } from "./buffers.js";
import { Link } from "./link.js";
import { type AclTransportType, L2capChannelEvent, type L2capStatusDelegate } from "./types.js";

/** The most links that the proxy follows. Any more pass through, and cannot have channels. */
export const MAX_LINKS = 10;

export type Send = (packet: Uint8Array) => void;

/** The links that are up, and the state that they share. */
export class Links {
  readonly byHandle = new Map<number, Link>();
  readonly sendToHost: Send;
  readonly sendToController: Send;
  readonly buffers: Buffers;
  /** Replaced on each change, as `#all` is, so that a callback cannot upset a loop over it. */
  delegates: readonly L2capStatusDelegate[] = [];
  /** Controller-to-host flow control, and the host's buffers for it. */
  isHostFlowControlOn = false;
  hostBufferCount = 0;
  #all: readonly Link[] = [];
  /** The link that `resume` starts from, so that all get a share of the host's buffers. */
  #turn = 0;

  constructor(sendToHost: Send, sendToController: Send, leWanted: number, brEdrWanted: number) {
    this.sendToHost = sendToHost;
    this.sendToController = sendToController;
    this.buffers = new Buffers(sendToController, leWanted, brEdrWanted);
  }

  /** How many of the host's packets are in the controller. */
  get hostInFlight(): number {
    let count = 0;
    for (let at = 0; at < this.#all.length; at++) count += this.#all[at].order.hostInFlight;
    return count;
  }

  /** Does nothing for a handle of -1, or one that is up. */
  connect(handle: number, transport: AclTransportType): void {
    if (handle < 0 || this.byHandle.has(handle)) return;
    if (this.#all.length === MAX_LINKS) {
      this.buffers.stopBorrowing();
      return this.resume();
    }
    const link = new Link(this, handle, transport);
    this.byHandle.set(handle, link);
    this.#all = [...this.#all, link];
  }

  /** Passes the Disconnection Complete `event` to the host before any channel hears of it. */
  disconnect(link: Link, event: Uint8Array): void {
    if (!this.isHostFlowControlOn) link.toHost.finish();
    link.close();
    this.byHandle.delete(link.handle);
    this.#all = this.#all.filter((other) => other !== link);
    this.sendToHost(event);
    link.announceClose(L2capChannelEvent.CHANNEL_CLOSED_BY_OTHER);
    this.resume();
  }

  /** Sends whatever was waiting for the controller's buffers. */
  resume(): void {
    const all = this.#all;
    const first = (this.#turn = this.#turn < all.length ? this.#turn + 1 : 1);
    for (let step = 0; step < all.length; step++) all[(first + step) % all.length].toController.drain();
    this.buffers.le.pump();
    this.buffers.brEdr.pump();
  }

  /** Sends whatever was waiting for the host's buffers. */
  resumeToHost(): void {
    const all = this.#all;
    for (let at = 0; at < all.length; at++) all[at].toHost.drain();
  }

  closeChannels(): void {
    for (const link of this.#all)
      for (const channel of link.channels) channel.closeWith(L2capChannelEvent.CHANNEL_CLOSED_BY_OTHER);
  }

  reset(): void {
    const all = this.#all;
    this.#all = [];
    this.byHandle.clear();
    this.buffers.reset();
    this.isHostFlowControlOn = false;
    this.hostBufferCount = 0;
    for (const link of all) link.close();
    for (const link of all) link.announceClose(L2capChannelEvent.RESET);
  }
}
