import { AclSender } from "../l2cap/sender.js";

/** The most buffers that the proxy takes from one pool. */
export const MAX_RESERVED = 255;
/** The most ACL data that it puts in one packet: a 3-DH5's payload. */
export const MAX_PACKET_LENGTH = 1021;

/**
 * Divides the controller's ACL buffers between the proxy and the host (Vol 4, Part E, sections 7.4.5 and
 * 7.8.2). The host always keeps at least one of each pool.
 */
export class Buffers {
  readonly le: AclSender;
  readonly brEdr: AclSender;
  readonly leWanted: number;
  readonly brEdrWanted: number;
  /**
   * A host may read the BR/EDR pool's size before anyone knows that LE shares it. The proxy must then borrow
   * buffers that the host counts as its own, and let only this many of the host's packets into the
   * controller at a time. It is 0 when nothing is borrowed.
   */
  hostLimit = 0;
  /** The most buffers that the host has been told of in one pool. */
  hostTotal = 0;
  #isShared = false;
  #brEdrLength = 0;
  #brEdrTotal = 0;

  constructor(send: (packet: Uint8Array) => void, leWanted: number, brEdrWanted: number) {
    this.le = new AclSender(send);
    this.brEdr = new AclSender(send);
    this.leWanted = Math.min(leWanted, MAX_RESERVED);
    this.brEdrWanted = Math.min(brEdrWanted, MAX_RESERVED);
  }

  /** Takes the reply to Read Buffer Size, and returns the count to tell the host. */
  divideBrEdr(length: number, total: number): number {
    this.#brEdrLength = length;
    this.#brEdrTotal = total;
    let rest = this.#reserve(this.brEdr, this.brEdrWanted, length, total);
    if (this.#isShared) rest = this.#reserve(this.le, this.leWanted, length, rest);
    this.hostTotal = Math.max(this.hostTotal, rest);
    return rest;
  }

  /** Takes the reply to LE Read Buffer Size, and returns the count to tell the host. */
  divideLe(length: number, total: number): number {
    if (length > 0 && total > 0) {
      const rest = this.#reserve(this.le, this.leWanted, length, total);
      this.hostTotal = Math.max(this.hostTotal, rest);
      return rest;
    }
    if (!this.#isShared) {
      this.#isShared = true;
      const rest = this.divideBrEdr(this.#brEdrLength, this.#brEdrTotal);
      if (this.le.total > 0) this.hostLimit = rest;
    }
    return total;
  }

  /** Gives borrowed buffers back for good, for when the proxy can no longer count the host's packets. */
  stopBorrowing(): void {
    if (this.hostLimit > 0) this.le.setBuffers(this.#brEdrLength, 0);
    this.hostLimit = 0;
  }

  reset(): void {
    this.le.setBuffers(0, 0);
    this.brEdr.setBuffers(0, 0);
    this.#isShared = false;
    this.hostLimit = this.hostTotal = this.#brEdrLength = this.#brEdrTotal = 0;
  }

  #reserve(sender: AclSender, wanted: number, length: number, total: number): number {
    sender.setBuffers(Math.min(length, MAX_PACKET_LENGTH), Math.max(0, Math.min(wanted, total - 1)));
    return total - sender.total;
  }
}
