/**
 * Says whose packets a Number Of Completed Packets event counts. A link's packets complete in the order
 * that they were sent, so this is exact; a rule such as "the proxy's first" would let one side starve the
 * other.
 */
export class CompletionOrder {
  /** How many packets the link has carried. Add one for each of the host's. */
  sent = 0;
  #completed = 0;
  /** A ring of the values that `sent` had at each of the proxy's outstanding packets. */
  readonly #ours: Float64Array;
  #head = 0;
  #count = 0;

  /** `capacity` is the most packets that the proxy can have outstanding. */
  constructor(capacity: number) {
    this.#ours = new Float64Array(capacity);
  }

  get hostInFlight(): number {
    return this.sent - this.#completed - this.#count;
  }

  addOurs(): void {
    this.#ours[(this.#head + this.#count++) % this.#ours.length] = this.sent++;
  }

  /** Retires the oldest `count` packets, and returns how many were the proxy's. */
  complete(count: number): number {
    const before = this.#count;
    const completed = this.#completed + count;
    this.#completed = completed < this.sent ? completed : this.sent;
    for (; this.#count > 0 && this.#ours[this.#head] < completed; this.#count--)
      this.#head = (this.#head + 1) % this.#ours.length;
    return before - this.#count;
  }
}
