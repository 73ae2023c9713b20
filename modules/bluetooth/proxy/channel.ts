import { Status } from "../../status/status.js";
import { PduQueue } from "../l2cap/queue.js";
import type { Link } from "./link.js";
import { type L2capChannel, L2capChannelEvent } from "./types.js";

export const QUEUE_DEPTH = 5;

export interface ChannelSettings {
  localCid: number;
  remoteCid: number;
  /** The largest payload that a user may write. */
  maxPayloadSize: number;
  onEvent: ((event: L2capChannelEvent) => void) | undefined;
}

/** What every kind of channel has: a state, a queue, and its place on a link. */
export class Channel extends PduQueue implements L2capChannel {
  declare readonly link: Link;
  readonly localCid: number;
  readonly remoteCid: number;
  readonly maxPayloadSize: number;
  readonly #onEvent: ChannelSettings["onEvent"];
  #state: L2capChannel["state"] = "running";

  constructor(link: Link, { localCid, remoteCid, maxPayloadSize, onEvent }: ChannelSettings) {
    super({ sender: link.sender, link, cid: remoteCid, depth: QUEUE_DEPTH });
    this.localCid = localCid;
    this.remoteCid = remoteCid;
    this.maxPayloadSize = maxPayloadSize;
    this.#onEvent = onEvent;
    link.channels = [...link.channels, this];
  }

  get connectionHandle(): number {
    return this.link.handle;
  }

  get state(): L2capChannel["state"] {
    return this.link.isClosed ? "closed" : this.#state;
  }

  override write(payload: Uint8Array): Status {
    if (this.#state !== "running" || this.link.isClosed) return Status.FAILED_PRECONDITION;
    if (payload.length > this.maxPayloadSize) return Status.INVALID_ARGUMENT;
    return super.write(payload);
  }

  isWriteAvailable(): Status {
    if (this.state !== "running") return Status.FAILED_PRECONDITION;
    return this.hasRoom() ? Status.OK : Status.UNAVAILABLE;
  }

  stop(): void {
    if (this.#state !== "running") return;
    this.#state = "stopped";
    this.payloads.clear();
    this.link.sender.removeSource(this);
  }

  close(): void {
    if (this.#state === "closed") return;
    this.stop();
    this.#state = "closed";
    this.link.channels = this.link.channels.filter((other) => other !== this);
    this.stopListening();
  }

  closeWith(event: L2capChannelEvent): void {
    if (this.#state === "closed") return;
    this.close();
    this.#onEvent?.(event);
  }

  /** Removes the listeners that the channel put on its link. */
  protected stopListening(): void {}

  protected stopWith(event: L2capChannelEvent): void {
    if (this.state !== "running") return;
    this.stop();
    this.#onEvent?.(event);
  }

  /** Whether the channel takes a packet from the peer. If not, the user hears that it was dropped. */
  protected admits(): boolean {
    if (this.#state === "running") return true;
    this.#onEvent?.(L2capChannelEvent.RX_WHILE_STOPPED);
    return false;
  }

  protected override onRoom(): void {
    if (this.state === "running") this.#onEvent?.(L2capChannelEvent.WRITE_AVAILABLE);
  }
}
