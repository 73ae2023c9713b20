/** Things that have arrived, for a script that waits for them in any order. */
export class Inbox {
  #items = [];
  #waiters = [];

  push(item) {
    const at = this.#waiters.findIndex(({ accept }) => accept(item));
    if (at < 0) this.#items.push(item);
    else this.#waiters.splice(at, 1)[0].resolve(item);
  }

  /** Takes the oldest one that `accept` wants, now or when it comes. */
  async take(accept) {
    const at = this.#items.findIndex(accept);
    if (at >= 0) return this.#items.splice(at, 1)[0];
    return new Promise((resolve) => this.#waiters.push({ accept, resolve }));
  }
}
