import { Status } from "../../status/status.js";
import { PacketQueue } from "../hci/queue.js";
import { PACKET_PAYLOAD } from "../l2cap/frame.js";
import type { PduSource } from "../l2cap/sender.js";
import type { Link } from "./link.js";
import { type L2capChannel, L2capChannelEvent } from "./types.js";

const QUEUE_DEPTH = 5;

export const RUNNING = "running";
export const STOPPED = "stopped";
const CLOSED = "closed";

export interface ChannelSettings {
  localCid: number;
  remoteCid: number;
  /** The largest payload that a user may write. */
  maxPayloadSize: number;
  /** What goes before each payload. The default is nothing. */
  prefix?: Uint8Array;
  onEvent: ((event: L2capChannelEvent) => void) | undefined;
}

/** What every kind of channel has: a state, a queue, and its place on a link. It sends basic frames. */
export class Channel implements L2capChannel, PduSource {
  readonly link: Link;
  readonly maxPayloadSize: number;
  readonly remoteCid: number;
  readonly localCid: number;
  protected readonly prefix: Uint8Array;
  protected readonly payloads: PacketQueue;
  #state: L2capChannel["state"] = RUNNING;
  #isRoomWanted = false;
  readonly #onEvent: ChannelSettings["onEvent"];

  constructor(link: Link, { localCid, remoteCid, maxPayloadSize, prefix, onEvent }: ChannelSettings) {
    this.link = link;
    this.maxPayloadSize = maxPayloadSize;
    this.remoteCid = remoteCid;
    this.localCid = localCid;
    this.prefix = prefix ?? new Uint8Array(0);
    this.payloads = new PacketQueue();
    this.#onEvent = onEvent;
    link.channels = [...link.channels, this];
    link.sender.addSource(this);
  }

  get connectionHandle(): number {
    return this.link.handle;
  }

  get state(): L2capChannel["state"] {
    return this.link.isClosed ? CLOSED : this.#state;
  }

  write(payload: Uint8Array): Status {
    const link = this.link;
    if (this.#state !== RUNNING || link.isClosed) return Status.FAILED_PRECONDITION;
    const length = payload.length;
    if (length > this.maxPayloadSize) return Status.INVALID_ARGUMENT;
    if (this.sendNow(payload, length)) return Status.OK;
    if (!this.#hasRoom()) return Status.UNAVAILABLE;
    this.payloads.pushJoined(this.prefix, payload);
    link.sender.pump();
    return Status.OK;
  }

  isWriteAvailable(): Status {
    if (this.state !== RUNNING) return Status.FAILED_PRECONDITION;
    return this.#hasRoom() ? Status.OK : Status.UNAVAILABLE;
  }

  stop(): void {
    if (this.#state !== RUNNING) return;
    this.#state = STOPPED;
    this.payloads.clear();
    this.link.sender.removeSource(this);
  }

  close(): void {
    if (this.#state === CLOSED) return;
    this.stop();
    this.#state = CLOSED;
    this.link.channels = this.link.channels.filter((other) => other !== this);
    this.stopListening();
  }

  closeWith(event: L2capChannelEvent): void {
    if (this.#state === CLOSED) return;
    this.close();
    this.#onEvent?.(event);
  }

  takePdu(): boolean {
    if (this.payloads.count === 0) return false;
    const length = this.payloads.nextLength;
    this.payloads.read(this.link.beginPdu(this.remoteCid, length), PACKET_PAYLOAD, length);
    return true;
  }

  onPduTaken(): void {
    if (!this.#isRoomWanted || this.state !== RUNNING || !this.#hasRoom()) return;
    this.#isRoomWanted = false;
    this.#onEvent?.(L2capChannelEvent.WRITE_AVAILABLE);
  }

  /** Sends a payload without queueing it, if that can be done. */
  protected sendNow(payload: Uint8Array, length: number): boolean {
    const link = this.link;
    return (
      this.payloads.count === 0 && link.sender.sendNow(link, this.remoteCid, payload, length, this.prefix)
    );
  }

  /** Removes the listeners that the channel put on its link. */
  protected stopListening(): void {}

  protected stopWith(event: L2capChannelEvent): void {
    if (this.state !== RUNNING) return;
    this.stop();
    this.#onEvent?.(event);
  }

  /** Whether the channel takes a packet from the peer. If not, the user hears that it was dropped. */
  protected admits(): boolean {
    if (this.#state === RUNNING) return true;
    this.#onEvent?.(L2capChannelEvent.RX_WHILE_STOPPED);
    return false;
  }

  /** If it has none, WRITE_AVAILABLE follows. */
  #hasRoom(): boolean {
    if (this.payloads.count < QUEUE_DEPTH) return true;
    this.#isRoomWanted = true;
    return false;
  }
}
