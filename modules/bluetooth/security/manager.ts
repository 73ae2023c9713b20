import type { Clock } from "../../clock/index.js";
import { BondStore } from "./bonds.js";
import type { BluetoothCrypto } from "./crypto.js";
import { type PairingDelegate, capabilityOf } from "./methods.js";
import type { KeyValueStorage } from "./storage.js";

const FREE_FAILURES = 3;
const LEAST_WAIT_MICROSECONDS = 1_000_000;
const MAX_DOUBLINGS = 6;

export interface SecurityOptions {
  readonly clock: Clock;
  /** Without it, pairing is refused. */
  readonly crypto?: BluetoothCrypto;
  /** Without it, peers pair but do not bond. */
  readonly storage?: KeyValueStorage;
  readonly pairing?: PairingDelegate;
}

/** What the security of all connections shares. */
export class SecurityManager {
  readonly clock: Clock;
  readonly crypto: BluetoothCrypto | undefined;
  readonly bonds: BondStore | undefined;
  readonly delegate: PairingDelegate;
  #failures = 0;
  #notBefore = 0;

  constructor({ clock, crypto, storage, pairing = {} }: SecurityOptions) {
    // Throws now, and not when a peer pairs, if the delegate's methods do not go together.
    capabilityOf(pairing);
    this.clock = clock;
    this.crypto = crypto;
    this.bonds = crypto && storage && new BondStore(storage, crypto);
    this.delegate = pairing;
  }

  /** Whether wrong guesses have put pairing off. Core Vol 3, Part H, 2.3.6. */
  get isThrottled(): boolean {
    return this.clock.now() < this.#notBefore;
  }

  /** The wait is for all peers together, since a guesser can change its address. */
  onWrongGuess(): void {
    const doublings = ++this.#failures - FREE_FAILURES - 1;
    if (doublings >= 0)
      this.#notBefore = this.clock.now() + LEAST_WAIT_MICROSECONDS * 2 ** Math.min(doublings, MAX_DOUBLINGS);
  }

  onAuthenticated(): void {
    this.#failures = 0;
  }
}
