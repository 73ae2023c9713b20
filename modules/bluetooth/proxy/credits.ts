import { Status } from "../../status/status.js";
import { Channel, type ChannelSettings, RUNNING } from "./channel.js";
import type { Link } from "./link.js";
import type { CreditBasedChannel } from "./types.js";

export interface CreditSettings extends ChannelSettings {
  rxCredits: number;
  txCredits: number;
  /** The most credits that the peer can hold. */
  maxRxCredits: number;
  /** The peer gets its credits back once it has used this share of them. */
  refillPercent: number;
}

/** A channel on which each data frame costs its sender one credit. */
export abstract class CreditChannel extends Channel implements CreditBasedChannel {
  protected txCredits: number;
  /** What the peer has, and what it has when it is topped up. */
  #rxCredits: number;
  #rxTotal: number;
  #isRaised = false;
  readonly #maxRxCredits: number;
  readonly #refillPercent: number;

  constructor(link: Link, settings: CreditSettings) {
    super(link, settings);
    this.txCredits = settings.txCredits;
    this.#rxCredits = this.#rxTotal = settings.rxCredits;
    this.#maxRxCredits = settings.maxRxCredits;
    this.#refillPercent = settings.refillPercent;
  }

  sendAdditionalRxCredits(count: number): Status {
    if (this.state !== RUNNING) return Status.FAILED_PRECONDITION;
    if (!Number.isInteger(count) || count < 0 || this.#rxTotal + count > this.#maxRxCredits)
      return Status.INVALID_ARGUMENT;
    this.#rxTotal += count;
    this.#isRaised ||= count > 0;
    this.link.sender.pump();
    return Status.OK;
  }

  /** Counts credits that the host has given the peer. They widen the window, as the user's do. */
  countHostGrant(count: number): void {
    this.#rxCredits = Math.min(this.#rxCredits + count, this.#maxRxCredits);
    this.#rxTotal = Math.min(this.#rxTotal + count, this.#maxRxCredits);
  }

  /** Its frames are made in `takePdu`, where the credits are. */
  protected override sendNow(): boolean {
    return false;
  }

  /** Counts a frame from the peer, and returns whether it had a credit for it. */
  protected spendRxCredit(): boolean {
    if (this.#rxCredits === 0) return false;
    this.#rxCredits--;
    return true;
  }

  /** How many credits the peer is short of. */
  protected get rxCreditsOwed(): number {
    return this.#rxTotal - this.#rxCredits;
  }

  /** Whether they are worth a frame of their own. */
  protected get isRefillDue(): boolean {
    const owed = this.rxCreditsOwed;
    return this.#isRaised || (owed > 0 && owed * 100 >= this.#rxTotal * this.#refillPercent);
  }

  /** Tops the peer up, and returns the number of credits to send it. */
  protected refill(): number {
    const owed = this.rxCreditsOwed;
    this.#rxCredits = this.#rxTotal;
    this.#isRaised = false;
    return owed;
  }
}
