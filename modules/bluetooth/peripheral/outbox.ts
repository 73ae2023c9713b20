import { copyBytes } from "../../bytes/kernels.js";
import type { AttLink } from "../gatt/types.js";
import { PacketQueue } from "../hci/queue.js";
import { Cid, PACKET_PAYLOAD } from "../l2cap/frame.js";
import { AclLink } from "../l2cap/link.js";
import type { AclSender, PduSource } from "../l2cap/sender.js";

/** How many packets may wait for the controller's buffers before notifications are refused. */
const NOTIFICATION_DEPTH = 4;
/** Room for a response, an indication and a confirmation too, which is all that a lawful peer can be owed. */
const ATT_DEPTH = NOTIFICATION_DEPTH + 3;
const CONTROL_DEPTH = 8;

export interface OutboxOwner extends Pick<AttLink, "onStateChanged" | "disconnect"> {
  /** There is room for notifications again. */
  resume(): void;
  /** The peer asks for more without waiting for what it is owed. */
  onOverflow(): void;
}

/** Everything that one connection has yet to send. The GATT server sends to it directly. */
export class Outbox implements AttLink, PduSource {
  readonly link: AclLink;
  readonly #owner: OutboxOwner;
  readonly #sender: AclSender;
  readonly #att = new PacketQueue();
  /** Signalling and SMP, which are rare and go first. */
  readonly #control: { cid: number; payload: Uint8Array }[] = [];
  #isRoomWanted = false;

  constructor(owner: OutboxOwner, sender: AclSender, handle: number) {
    this.link = new AclLink(handle);
    this.#owner = owner;
    this.#sender = sender;
    sender.addLink(this.link);
    sender.addSource(this);
  }

  hasRoom(): boolean {
    if (this.#att.count < NOTIFICATION_DEPTH) return true;
    this.#isRoomWanted = true;
    return false;
  }

  send(pdu: Uint8Array, length: number): void {
    if (this.#sender.sendNow(this.link, Cid.ATT, pdu, length)) return;
    if (this.#att.count === ATT_DEPTH) return this.#owner.onOverflow();
    this.#att.push(pdu, 0, length);
    this.#sender.pump();
  }

  /** Keeps `payload` until it is sent. */
  sendControl(cid: number, payload: Uint8Array): void {
    if (this.#control.length === CONTROL_DEPTH) return this.#owner.onOverflow();
    this.#control.push({ cid, payload });
    this.#sender.pump();
  }

  onStateChanged(): void {
    this.#owner.onStateChanged();
  }

  disconnect(): void {
    this.#owner.disconnect();
  }

  takePdu(): boolean {
    const link = this.link;
    if (this.#control.length) {
      const { cid, payload } = this.#control.shift()!;
      copyBytes(link.beginPdu(cid, payload.length), PACKET_PAYLOAD, payload, 0, payload.length);
    } else if (this.#att.count) {
      const length = this.#att.nextLength;
      this.#att.read(link.beginPdu(Cid.ATT, length), PACKET_PAYLOAD, length);
    } else return false;
    return true;
  }

  onPduTaken(): void {
    if (!this.#isRoomWanted || this.#att.count >= NOTIFICATION_DEPTH) return;
    this.#isRoomWanted = false;
    this.#owner.resume();
  }

  close(): void {
    // A callback may yet notify, and `sendNow` must not spend a buffer on a handle that has gone.
    this.link.share = 0;
    this.#sender.removeLink(this.link);
    this.#sender.pump();
  }
}
