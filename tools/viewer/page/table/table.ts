import type { App, View } from "../app.js";
import { byId, onKeys, setText } from "../dom.js";
import type { Item } from "../model/item.js";
import type { Store } from "../model/store.js";
import type { TimeList } from "../model/time-list.js";
import { makeRow } from "./row.js";
import { VirtualList } from "./virtual-list.js";

/** The log table. Its current row is the selected item's, or the one nearest to that in time. */
export class Table implements View {
  readonly #app: App;
  readonly #grid = byId("grid");
  readonly #list: VirtualList;
  #rows = new Map<Item, HTMLElement>();
  #store: Store | undefined;
  #shown: TimeList | undefined;
  /** The top row when the table was last drawn, which stays put as rows come and go above it. */
  #anchor: { item: Item; index: number } | undefined;

  constructor(app: App) {
    this.#app = app;
    this.#list = new VirtualList(this.#grid, () =>
      app.setFollowing(app.link === "live" && this.#list.isAtEnd),
    );
    new ResizeObserver(() => app.redraw()).observe(this.#grid);
    this.#grid.addEventListener("pointerdown", ({ target }) => {
      const [item] = [...this.#rows].find(([, row]) => row.contains(target as Node)) ?? [];
      if (item) app.select(item);
    });
    this.#grid.addEventListener("dblclick", () => app.zoomToSelected());
    onKeys(this.#grid, {
      ArrowUp: () => this.step(-1),
      ArrowDown: () => this.step(1),
      PageUp: () => this.step(-this.#list.pageSize),
      PageDown: () => this.step(this.#list.pageSize),
      Home: () => this.step(-Infinity),
      End: () => this.step(Infinity),
      Enter: () => app.zoomToSelected(),
    });
  }

  /** Selects the row this many below the current one. With none yet, a step of one takes the top row. */
  step(rows: number): void {
    const { store, selected } = this.#app;
    const top = this.#list.firstIndex;
    const index = selected ? store.shown.indexNear(selected) + rows : Math.abs(rows) > 1 ? top + rows : top;
    const item = store.shown.items[Math.max(Math.min(index, store.shown.length - 1), 0)];
    if (item) this.#app.select(item);
  }

  reveal(item: Item): void {
    this.#catchUp();
    const isStepping = document.activeElement === this.#grid;
    this.#list.reveal(this.#app.store.shown.indexNear(item), isStepping ? "edge" : "middle");
  }

  draw(): void {
    const { store, selected, isFollowing } = this.#app;
    const { items } = store.shown;
    this.#catchUp();
    if (isFollowing) this.#list.scrollToEnd();
    const current = selected && items[store.shown.indexNear(selected)];
    const rows = new Map<Item, HTMLElement>();
    this.#list.draw((index) => {
      const item = items[index];
      // A span's row says how long it was, which may be news.
      const row = (!item.isSpan && this.#rows.get(item)) || makeRow(item, store.filter.search);
      row.ariaRowIndex = String(index + 1);
      row.ariaSelected = String(item === current);
      row.classList.toggle(
        "within",
        !!selected?.isSpan && item.time >= selected.time && item.time <= selected.end,
      );
      rows.set(item, row);
      return row;
    });
    this.#rows = rows;
    const index = this.#list.firstIndex;
    this.#anchor = items[index] && { item: items[index], index };
    this.#grid.ariaRowCount = String(items.length);
    this.#grid.setAttribute("aria-activedescendant", (current && rows.get(current)?.id) ?? "");
    const isEmpty = !store.all.length;
    const reason = isEmpty && this.#app.link === "live" ? "Waiting for the device…" : "Nothing to show";
    setText(byId("no-rows"), items.length ? "" : isEmpty ? reason : "Nothing passes the filters");
  }

  #catchUp(): void {
    const { store } = this.#app;
    const { shown } = store;
    if (shown !== this.#shown) {
      this.#rows.clear();
      // Under a new filter the table stays at the same time, unless it was at its start.
      if (store !== this.#store || !this.#anchor?.index) this.#anchor = undefined;
      if (!this.#anchor) this.#list.resize(shown.length, -Infinity);
      [this.#store, this.#shown] = [store, shown];
    }
    const anchor = this.#anchor;
    const index = anchor ? shown.indexFrom(anchor.item) : 0;
    this.#list.resize(shown.length, index - (anchor?.index ?? 0));
    if (anchor) anchor.index = index;
  }
}
