import type { ChromeEvent } from "../decode/chrome-trace.js";
import { notice } from "./events.js";

/** How much is kept. When either is passed, the oldest quarter goes. */
export interface Limit {
  readonly events: number;
  readonly characters: number;
}

/** For a live device: in the command, in the page, and again for what waits while the page is paused. */
export const LIVE_LIMIT: Limit = { events: 200_000, characters: 32e6 };

/** Counts what is held against a limit. */
export class Budget {
  readonly #limit: Limit;
  #events = 0;
  #characters = 0;

  constructor(limit: Limit) {
    this.#limit = limit;
  }

  add(event: ChromeEvent, sign: 1 | -1 = 1): void {
    let characters = event.name.length + event.pid.length + (event.tid?.length ?? 0);
    for (const key in event.args) {
      const value = event.args[key];
      characters += key.length + (typeof value === "string" ? value.length : 0);
    }
    this.#events += sign;
    this.#characters += sign * characters;
  }

  isOver(share = 1): boolean {
    return this.#events > share * this.#limit.events || this.#characters > share * this.#limit.characters;
  }

  /** Gives up the oldest events until there is room again, and says how many that took. */
  shed(oldest: (index: number) => ChromeEvent): number {
    let count = 0;
    while (this.isOver(3 / 4)) this.add(oldest(count++), -1);
    return count;
  }
}

/** The newest events, for readers that each go at their own pace. A reader that misses some is told so. */
export class Backlog {
  readonly #budget: Budget;
  readonly #events: ChromeEvent[] = [];
  #dropped = 0;

  constructor(limit: Limit) {
    this.#budget = new Budget(limit);
  }

  /** How many events have ever been added, which is the position of the next. */
  get end(): number {
    return this.#dropped + this.#events.length;
  }

  add(event: ChromeEvent): void {
    this.#events.push(event);
    this.#budget.add(event);
    if (!this.#budget.isOver()) return;
    const count = this.#budget.shed((index) => this.#events[index]);
    this.#events.splice(0, count);
    this.#dropped += count;
  }

  /** Up to `most` events from a position, and the position after them. */
  read(position: number, most = Infinity): { events: ChromeEvent[]; next: number } {
    const first = Math.max(position - this.#dropped, 0);
    const events = this.#events.slice(first, first + most);
    const next = this.#dropped + first + events.length;
    const missed = this.#dropped - position;
    if (missed > 0)
      events.unshift(notice("loss", `${missed} records came too long ago to be kept`, events[0]?.ts ?? 0));
    return { events, next };
  }
}
