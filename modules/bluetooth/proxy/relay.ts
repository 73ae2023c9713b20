import { readUint16 } from "../../bytes/integers.js";
import { aclHeader } from "../hci/kernels.js";
import { ACL_DATA, BOUNDARY_MASK, CONTINUATION } from "../hci/packet.js";
import { PACKET_PAYLOAD, PDU_CID, PDU_LENGTH } from "../l2cap/frame.js";
import { Recombined, Recombiner } from "../l2cap/recombiner.js";
import { HeldPdu } from "./held-pdu.js";
import { openedCid, remainingAfter } from "./kernels.js";
import type { Link } from "./link.js";
import { Interest, type Listener, type Verdict } from "./listener.js";

/** How many packets may wait when the sender has been told of fewer buffers, or of none. */
const MIN_WAITING_LIMIT = 32;
/** The largest signalling MTU that L2CAP asks for (Vol 3, Part A, section 4). */
const MAX_SIGNALING_SIZE = 672;

/**
 * One direction of one link: it forwards ACL packets in order, and stops those that a listener wants.
 *
 * The sender spends a credit on each packet, and may have only one. So the fragments of a held PDU, but for
 * the last, are acknowledged at once. If the PDU goes on after all, those are `prepaid`: the receiver's
 * acknowledgements of them are kept back, and they go out on the credits of the other packets that are here.
 */
export abstract class Relay {
  /** By the CID in the packets. */
  readonly listeners = new Map<number, Listener>();
  protected readonly link: Link;
  /** Whether the proxy has been kept from sending by a PDU that is passing. Only the host's can do that. */
  isProxyWaiting = false;
  readonly #isFromHost: boolean;
  /** What is still to come of a PDU that is passing by. */
  #remaining = 0;
  /** What is being done with an unfinished PDU that is not, and for whom. */
  #interest: Interest = Interest.NONE;
  #listener: Listener | undefined;
  #recombiner: Recombiner | undefined;
  readonly #held = new HeldPdu();
  /** Copies of packets that could not be looked at yet. The sender's credits bound them. */
  readonly #waiting: Uint8Array[] = [];
  #prepaid = 0;
  /** A listener or the receiver is being called, and may cause more packets. */
  #isBusy = false;

  constructor(link: Link, isFromHost: boolean) {
    this.link = link;
    this.#isFromHost = isFromHost;
  }

  /** Whether the receiver counts packets, and the sender waits for that. */
  protected abstract get isFlowControlled(): boolean;
  /** The most credits that the sender can have. */
  protected abstract get senderCredits(): number;
  /** Whether a packet may go to the receiver now. Call `drain` when that may have become true. */
  protected abstract canForward(): boolean;
  protected abstract forward(packet: Uint8Array): void;
  /** Gives the sender credits back. */
  protected abstract acknowledge(count: number): void;

  /** Whether the receiver is between PDUs, with no part of one on its way. */
  get isBetweenPdus(): boolean {
    return (
      this.#remaining === 0 && this.#interest === Interest.NONE && !this.#isBusy && !this.#held.isReleased
    );
  }

  /** Takes a whole ACL packet. */
  accept(packet: Uint8Array): void {
    if (this.#isBusy || this.#held.isReleased || this.#waiting.length > 0 || !this.canForward()) {
      this.#waiting.push(new Uint8Array(packet));
      // A sender that ignores flow control gets what it would have got with no proxy.
      if (this.#waiting.length > Math.max(this.senderCredits, MIN_WAITING_LIMIT)) this.#flush();
    } else if (this.#passes(packet)) {
      this.forward(packet);
      if (this.isProxyWaiting) this.#wakeProxy();
      return;
    } else this.#step(packet);
    this.drain();
  }

  /** `count` packets are done with. Returns how many of them the sender has yet to hear of. */
  settle(count: number): number {
    const prepaid = count < this.#prepaid ? count : this.#prepaid;
    this.#prepaid -= prepaid;
    return count - prepaid;
  }

  /** Moves on as many of the packets that are here as may go. */
  drain(): void {
    while (
      (this.#held.isReleased || this.#waiting.length > 0) &&
      this.#held.count + this.#waiting.length > this.#prepaid &&
      !this.#isBusy &&
      !this.link.isClosed &&
      this.canForward()
    )
      this.#step(undefined);
  }

  /** The link is about to close, perhaps from inside a callback. Forwards what was only waiting for that. */
  finish(): void {
    const waiting = this.#waiting;
    while (this.#held.count === 0 && waiting.length > 0 && this.#passes(waiting[0]))
      this.forward(waiting.shift()!);
  }

  /** Forwards every packet that is here, unexamined and whatever the credits. */
  #flush(): void {
    this.#interest = Interest.NONE;
    this.#remaining = 0;
    while (this.#held.count > 0) this.forward(this.#held.shift());
    while (this.#waiting.length > 0) this.forward(this.#waiting.shift()!);
  }

  /** Whether a packet can go on with no more ado. If so, it is counted towards its PDU. */
  #passes(packet: Uint8Array): boolean {
    if (this.#interest !== Interest.NONE) return false;
    const listener = this.listeners.get(openedCid(packet));
    if (listener && listener.interest(this.#isFromHost) !== Interest.NONE) return false;
    const remaining = remainingAfter(packet, this.#remaining);
    if (remaining < 0) return false;
    this.#remaining = remaining;
    return true;
  }

  /** Deals with a packet that has just come, or else with the oldest that is here. */
  #step(packet: Uint8Array | undefined): void {
    this.#isBusy = true;
    try {
      if (this.#held.isReleased) this.forward(this.#held.shift());
      else this.#examine(packet ?? this.#waiting.shift()!);
    } finally {
      this.#isBusy = false;
    }
    if (this.isProxyWaiting) this.#wakeProxy();
  }

  #wakeProxy(): void {
    this.isProxyWaiting = false;
    this.link.sender.pump();
  }

  #examine(packet: Uint8Array): void {
    if (this.#passes(packet)) return this.forward(packet);
    if ((aclHeader(packet) & BOUNDARY_MASK) === CONTINUATION) return this.#collect(packet);
    if (this.#interest !== Interest.NONE) {
      // The PDU before this one will never be finished, and what there is of it goes first.
      this.#waiting.unshift(new Uint8Array(packet));
      return this.#abandon();
    }

    this.#remaining = 0;
    const hasHeader = packet.length >= PACKET_PAYLOAD;
    this.#listener = hasHeader ? this.listeners.get(readUint16(packet, ACL_DATA + PDU_CID)) : undefined;
    // Signalling is always among the listeners. Without its CID, a PDU might be for any of the others.
    const hasOwners = this.listeners.size > 1;
    const interest =
      this.#listener?.interest(this.#isFromHost) ?? (hasOwners ? Interest.DECIDE : Interest.WATCH);
    if (hasHeader && readUint16(packet, ACL_DATA + PDU_LENGTH) === packet.length - PACKET_PAYLOAD)
      return this.#deliverWhole(packet, this.#listener!, interest);
    this.#interest = interest;
    (this.#recombiner ??= new Recombiner(0)).maxPayloadSize = hasOwners
      ? this.link.maxPayloadSize
      : MAX_SIGNALING_SIZE;
    this.#collect(packet);
  }

  /** A PDU in one packet needs no copy. */
  #deliverWhole(packet: Uint8Array, listener: Listener, interest: Interest): void {
    if (interest === Interest.WATCH) this.forward(packet);
    if (this.link.isClosed) return;
    const verdict = listener.receive(packet, PACKET_PAYLOAD, this.#isFromHost);
    if (interest === Interest.WATCH || this.link.isClosed) return;
    if (verdict === true) return this.#consume(1);
    if (verdict === false && this.canForward()) return this.forward(packet);
    this.#held.push(packet);
    this.#carryOut(verdict, readUint16(packet, ACL_DATA + PDU_CID));
  }

  #collect(packet: Uint8Array): void {
    const recombiner = this.#recombiner!;
    const interest = this.#interest;
    const result = recombiner.push(packet);
    if (interest === Interest.WATCH) this.forward(packet);
    else if (interest === Interest.TAKE) this.#consume(1);
    else this.#held.push(packet);
    if (this.link.isClosed) return;

    if (result === Recombined.COMPLETE) {
      this.#interest = Interest.NONE;
      const listener = this.listeners.get(recombiner.cid);
      const verdict = listener?.receive(recombiner.payload, 0, this.#isFromHost) ?? false;
      if (this.#held.count > 0 && !this.link.isClosed) this.#carryOut(verdict, recombiner.cid);
    } else if (result !== Recombined.PARTIAL) this.#abandon();
    else if (interest === Interest.DECIDE) this.#holdOn(recombiner);
  }

  #holdOn(recombiner: Recombiner): void {
    if (!this.#held.hasRoomFor(recombiner.maxPayloadSize)) {
      // It is too late to keep it from the receiver, but the listener still sees it.
      this.#interest = Interest.WATCH;
      this.#held.release();
    } else if (this.isFlowControlled) {
      this.#prepaid++;
      this.acknowledge(1);
    }
  }

  #carryOut(verdict: Verdict, cid: number): void {
    const count = this.#held.count;
    if (verdict === true) this.#held.clear();
    else if (verdict !== false) this.#held.replace(cid, verdict);
    this.#held.release();
    this.#consume(count - this.#held.count);
  }

  /** The receiver will see `count` fewer packets than the sender sent, or more if it is negative. */
  #consume(count: number): void {
    if (!this.isFlowControlled) return;
    if (count < 0) this.#prepaid -= count;
    else if ((count = this.settle(count)) > 0) this.acknowledge(count);
  }

  #abandon(): void {
    const wasTaken = this.#interest === Interest.TAKE;
    this.#interest = Interest.NONE;
    this.#held.release();
    if (wasTaken) this.#listener?.onDamagedPdu?.();
  }
}
