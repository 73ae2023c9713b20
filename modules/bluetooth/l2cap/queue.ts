import { PacketQueue } from "../hci/queue.js";
import { Status } from "../../status/status.js";
import { PACKET_PAYLOAD } from "./frame.js";
import type { AclLink } from "./link.js";
import type { AclSender, PduSource } from "./sender.js";

export interface PduQueueOptions {
  sender: AclSender;
  link: AclLink;
  /** The channel at the peer. */
  cid: number;
  /** How many payloads may wait. */
  depth: number;
  /** There is room again, after `write` returned UNAVAILABLE or `hasRoom` false. */
  onRoom?: () => void;
}

/** The outgoing payloads of one channel, each sent as one basic frame. It lasts as long as its link. */
export class PduQueue implements PduSource {
  readonly link: AclLink;
  protected readonly payloads = new PacketQueue();
  readonly #options: PduQueueOptions;
  #isRoomWanted = false;

  constructor(options: PduQueueOptions) {
    this.link = options.link;
    this.#options = options;
    options.sender.addSource(this);
  }

  /** Whether `write` would succeed. If not, `onRoom` follows. */
  hasRoom(): boolean {
    if (this.payloads.count < this.#options.depth) return true;
    this.#isRoomWanted = true;
    return false;
  }

  /**
   * Copies `bytes[start..end)`, which the caller keeps within the channel's MTU.
   *
   * - OK
   * - UNAVAILABLE: the queue is full, and `onRoom` follows.
   */
  write(bytes: Uint8Array, start = 0, end = bytes.length): Status {
    if (!this.hasRoom()) return Status.UNAVAILABLE;
    this.payloads.push(bytes, start, end);
    this.#options.sender.pump();
    return Status.OK;
  }

  takePdu(): boolean {
    if (this.payloads.count === 0) return false;
    const length = this.payloads.nextLength;
    this.payloads.read(this.link.beginPdu(this.#options.cid, length), PACKET_PAYLOAD, length);
    return true;
  }

  onPduTaken(): void {
    if (!this.#isRoomWanted || !this.hasRoom()) return;
    this.#isRoomWanted = false;
    this.onRoom();
  }

  protected onRoom(): void {
    this.#options.onRoom?.();
  }
}
