import type { ChromeEvent } from "../../../decode/chrome-trace.js";
import { Budget, type Limit } from "../../backlog.js";
import { ALL_LOGS, type Filter, passes } from "./filter.js";
import { Item, type Kind } from "./item.js";
import { Lanes } from "./lanes.js";
import { TimeList } from "./time-list.js";

/** For a capture that is opened whole. More than this would pass what a browser lets a tab have. */
export const CAPTURE_LIMIT: Limit = { events: 3_000_000, characters: 500e6 };
/** Only so many are offered in the menus. */
const MAX_MODULES = 256;

/** All that the page holds of a capture. */
export class Store {
  readonly all = new TimeList();
  readonly lanes = new Lanes();
  readonly reboots = new TimeList();
  readonly modules = new Set<string>();
  readonly counts: Record<Kind, number> = { log: 0, trace: 0, hci: 0, usb: 0, notice: 0 };
  /** The table's rows. */
  shown = new TimeList();
  /** How many of the oldest events have made room for newer ones. */
  dropped = 0;
  readonly #budget: Budget;
  #filter = ALL_LOGS;
  #serial = 0;

  constructor(limit: Limit) {
    this.#budget = new Budget(limit);
  }

  get start(): number {
    return this.all.items[0]?.time ?? 0;
  }

  get end(): number {
    return this.all.items.at(-1)?.time ?? 0;
  }

  get filter(): Filter {
    return this.#filter;
  }

  set filter(filter: Filter) {
    this.#filter = filter;
    this.shown = new TimeList(this.all.items.filter((item) => passes(filter, item)));
  }

  add(event: ChromeEvent): void {
    const item = new Item(event, this.#serial++);
    this.all.add(item);
    this.lanes.add(item);
    if (passes(this.#filter, item)) this.shown.add(item);
    if (item.category === "reboot") this.reboots.add(item);
    if (!item.isEnd) this.counts[item.kind]++;
    if (item.module !== undefined && this.modules.size < MAX_MODULES) this.modules.add(item.module);
    this.#budget.add(event);
    if (this.#budget.isOver()) this.#shed();
  }

  #shed(): void {
    const { items } = this.all;
    const count = this.#budget.shed((index) => items[index].event);
    for (const item of items.slice(0, count)) {
      item.isDropped = true;
      if (!item.isEnd) this.counts[item.kind]--;
    }
    this.dropped += count;
    for (const list of [this.all, this.shown, this.reboots, ...this.lanes.list]) list.prune();
  }
}
