// Whether one peer knows the present table: Service Changed and Robust Caching. Core Vol 3, Part G, 2.5.2.
import { Status } from "../../status/index.js";
import { isSameBytes } from "../security/octets.js";
import { AttError, LAST_HANDLE } from "./att.js";
import type { Bearer } from "./bearer.js";
import { HASH_SIZE } from "./hash.js";
import type { Indication } from "./indications.js";

/** The one bit of Client Supported Features (7.2) that this server acts on. */
const ROBUST_CACHING = 0x01;

/** What is saved: the features, then the hash of the table that the peer knows. */
export const CACHING_STATE_SIZE = 1 + HASH_SIZE;

export class Caching {
  features = 0;
  /** The peer has been told that the table changed, so its next request shows that it knows. */
  isWarned = false;
  readonly #bearer: Bearer;
  #isAware = true;
  /** The range that Service Changed has yet to announce. It is empty while the end is 0. */
  #start = LAST_HANDLE;
  #end = 0;

  constructor(bearer: Bearer) {
    this.#bearer = bearer;
  }

  /** Whether requests that name handles must be refused, and commands ignored. */
  get isOutOfSync(): boolean {
    return !this.#isAware && (this.features & ROBUST_CACHING) !== 0;
  }

  writeFeatures(value: Uint8Array): AttError | undefined {
    if (!value.length) return AttError.INVALID_ATTRIBUTE_VALUE_LENGTH;
    if (this.features & ~value[0]) return AttError.VALUE_NOT_ALLOWED;
    this.features = value[0] & ROBUST_CACHING;
    this.#setAware(this.#isAware);
    return undefined;
  }

  onRequest(): void {
    if (this.isWarned && !this.#isAware) this.#setAware(true);
  }

  onTableChanged(start: number, end: number): void {
    this.#start = Math.min(this.#start, start);
    this.#end = Math.max(this.#end, end);
    this.isWarned = false;
    this.#setAware(false);
    this.#bearer.indications.advance();
  }

  takeServiceChanged(): Indication | undefined {
    if (!this.#end) return undefined;
    const value = Uint8Array.of(this.#start, this.#start >> 8, this.#end, this.#end >> 8);
    this.#start = LAST_HANDLE;
    this.#end = 0;
    const onDone = (status: Status): void => {
      if (status === Status.OK && !this.#end) this.#setAware(true);
    };
    return { handle: this.#bearer.database.serviceChanged, value, onDone };
  }

  save(): number[] {
    const known = this.#isAware ? this.#bearer.database.hash : undefined;
    return [this.features, ...(known ?? new Uint8Array(HASH_SIZE))];
  }

  /** Returns whether the table differs from the one that the peer knew. */
  restore(saved: Uint8Array): boolean {
    this.features |= saved[0] & ROBUST_CACHING;
    const isSame = isSameBytes(saved.subarray(1, CACHING_STATE_SIZE), this.#bearer.database.hash ?? []);
    if (!isSame) this.#isAware = false;
    this.#bearer.subscriptions.isPaused = this.isOutOfSync;
    return !isSame;
  }

  #setAware(isAware: boolean): void {
    this.#isAware = isAware;
    this.#bearer.subscriptions.isPaused = this.isOutOfSync;
    this.#bearer.link.onStateChanged();
    if (isAware) this.#bearer.resume();
  }
}
