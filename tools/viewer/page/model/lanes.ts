// Sorts items into the timeline's lanes, and pairs the ends of spans with their starts.
import type { Item } from "./item.js";
import { TimeList } from "./time-list.js";

/** A device can make up names as it runs, so each of these has a bound. Lanes past theirs share one. */
export const MAX_LANES = 100;
export const MAX_ROWS = 8;
const MAX_OPEN_SPANS = 1024;

/** Lanes are drawn in this order. */
const Rank = { LOG: 0, PROBLEM: 1, TRACE: 2, COUNTER: 3, HCI: 4, USB: 5, OTHER: 6 } as const;

export class Lane {
  readonly all = new TimeList();
  /** Spans that overlap go in different rows, as far as there are rows. */
  readonly rows: { readonly spans: TimeList; readonly instants: TimeList }[] = [];
  readonly #open: { readonly span: Item; readonly row: number }[] = [];

  constructor(
    readonly rank: number,
    readonly group: string,
    readonly name: string,
  ) {}

  get isCounter(): boolean {
    return this.rank === Rank.COUNTER;
  }

  add(item: Item): void {
    const { id, scope, name, ph } = item.event;
    const isOurs = ({ span }: { span: Item }): boolean => span.event.id === id && span.event.scope === scope;
    if (item.isEnd) {
      // The end of a flow, or of a span in a group, need not have its start's label.
      const named = this.#open.findLastIndex((open) => isOurs(open) && open.span.event.name === name);
      const index = named < 0 ? this.#open.findLastIndex(isOurs) : named;
      if (index >= 0) this.#close(this.#open.splice(index, 1)[0].span, item.time);
      return;
    }
    item.lane = this;
    this.all.add(item);
    if (this.isCounter) return;
    const row = item.isSpan ? this.#freeRow() : ph === "n" ? (this.#open.findLast(isOurs)?.row ?? 0) : 0;
    this.rows[row] ??= { spans: new TimeList(), instants: new TimeList() };
    this.rows[row][item.isSpan ? "spans" : "instants"].add(item);
    if (item.isSpan && this.#open.push({ span: item, row }) > MAX_OPEN_SPANS) this.#open.shift();
  }

  cutShort(time: number): void {
    for (const { span } of this.#open.splice(0)) this.#close(span, time).isCutShort = true;
  }

  prune(): void {
    for (const list of [this.all, ...this.rows.flatMap(Object.values)]) list.prune();
  }

  #close(span: Item, time: number): Item {
    span.end = Math.max(time, span.time);
    return span;
  }

  #freeRow(): number {
    const taken = this.#open.reduce((rows, { row }) => rows | (1 << row), 0);
    let row = 0;
    while (row < MAX_ROWS - 1 && taken & (1 << row)) row++;
    return row;
  }
}

export class Lanes {
  /** In the order in which they are drawn. */
  readonly list: Lane[] = [];
  readonly #byKey = new Map<string, Lane>();
  #logs: Lane | undefined;

  add(item: Item): void {
    if (item.category === "reboot") for (const lane of this.list) lane.cutShort(item.time);
    this.#laneOf(item)?.add(item);
  }

  #laneOf(item: Item): Lane | undefined {
    const { pid, tid, name, ph } = item.event;
    // Their own lane keeps a few problems from being lost among a million logs.
    if (item.isProblem) return this.#find(Rank.PROBLEM, "Log", "problems");
    if (item.kind === "log") return (this.#logs ??= this.#find(Rank.LOG, "Log", "messages"));
    if (ph === "C") return this.#find(Rank.COUNTER, pid, name);
    const rank = item.kind === "trace" ? Rank.TRACE : item.kind === "hci" ? Rank.HCI : Rank.USB;
    return this.#find(rank, pid, tid || "events", !item.isEnd);
  }

  #find(rank: number, group: string, name: string, mayAdd = true): Lane | undefined {
    const key = `${rank}\0${group}\0${name}`;
    let lane = this.#byKey.get(key);
    if (lane) return lane;
    if (this.list.length >= MAX_LANES && rank > Rank.PROBLEM && rank < Rank.OTHER)
      return this.#find(Rank.OTHER, "Other", "lanes", mayAdd);
    if (!mayAdd) return undefined;
    this.#byKey.set(key, (lane = new Lane(rank, group, name)));
    this.list.push(lane);
    this.list.sort((a, b) => a.rank - b.rank || a.group.localeCompare(b.group));
    return lane;
  }
}
