import type { Item } from "./item.js";

function compare(a: Item, b: Item): number {
  return a.time - b.time || a.serial - b.serial;
}

/** Items in order of time. They come nearly so, a batch from each stream in turn, and are sorted when read. */
export class TimeList {
  /** Changes whenever the list does. */
  version = 0;
  #items: Item[];
  #isSorted = true;

  constructor(sorted: Item[] = []) {
    this.#items = sorted;
  }

  get length(): number {
    return this.#items.length;
  }

  get items(): readonly Item[] {
    if (!this.#isSorted) this.#items.sort(compare);
    this.#isSorted = true;
    return this.#items;
  }

  add(item: Item): void {
    const last = this.#items.at(-1);
    if (last && last.time > item.time) this.#isSorted = false;
    this.#items.push(item);
    this.version++;
  }

  prune(): void {
    this.#items = this.#items.filter((item) => !item.isDropped);
    this.version++;
  }

  /** The index of the first item at this time or later, which is `length` if there is none. */
  indexAt(time: number): number {
    return this.#search((item) => item.time < time);
  }

  /** The item's index, or that of the first that follows it if it is not here. */
  indexFrom(wanted: Item): number {
    return this.#search((item) => compare(item, wanted) < 0);
  }

  /** The index of the item itself, or else of the first within its span, or else of the nearest; -1 if empty. */
  indexNear(wanted: Item): number {
    const index = this.indexFrom(wanted);
    const [before, after] = [this.items[index - 1], this.items[index]];
    if (!after || !before) return after ? index : index - 1;
    return after.time <= wanted.end || after.time - wanted.end <= wanted.time - before.time
      ? index
      : index - 1;
  }

  #search(isBefore: (item: Item) => boolean): number {
    const items = this.items;
    let low = 0;
    for (let high = items.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (isBefore(items[middle])) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
