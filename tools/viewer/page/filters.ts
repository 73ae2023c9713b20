import { escapeControls } from "../../decode/escape.js";
import type { App, View } from "./app.js";
import { byId, onKeys, setText } from "./dom.js";
import { LEVEL_NAMES, count } from "./format.js";
import { parseSearch } from "./model/filter.js";
import type { Kind } from "./model/item.js";
import type { Table } from "./table/table.js";

const KINDS: readonly Kind[] = ["log", "trace", "hci", "usb"];
/** A large capture is searched only once the typing has stopped for this long. */
const TYPING_MS = 150;
const LARGE = 100_000;

/** The bar above the table. */
export class Filters implements View {
  readonly #app: App;
  readonly #search = byId<HTMLInputElement>("search");
  readonly #level = byId<HTMLSelectElement>("level");
  readonly #module = byId<HTMLSelectElement>("module");
  #modules: string[] = [];
  #typing: ReturnType<typeof setTimeout> | undefined;

  constructor(app: App, table: Table) {
    this.#app = app;
    for (const [level, name] of [...LEVEL_NAMES].slice(1, -1))
      this.#level.add(new Option(`${name} and up`, `${level}`));
    byId("filters").addEventListener("input", ({ target }) => {
      clearTimeout(this.#typing);
      if (target !== this.#search || app.store.all.length < LARGE) this.#apply();
      else this.#typing = setTimeout(() => this.#apply(), TYPING_MS);
    });
    const toTable = (): void => {
      byId("grid").focus();
      table.step(0);
    };
    onKeys(this.#search, { Enter: toTable, ArrowDown: toTable });
    onKeys(document.body, { "/": () => this.#search.select() });
  }

  draw(): void {
    const { counts, modules, shown, filter } = this.#app.store;
    for (const kind of KINDS) {
      const label = byId(`show-${kind}`).parentElement!;
      label.hidden = kind !== "log" && !counts[kind];
      setText(label.querySelector("small")!, count(counts[kind]));
    }
    setText(byId("shown"), `${count(shown.length)} ${shown.length === 1 ? "row" : "rows"}`);

    // The chosen module stays in the menu, even if another capture lacks it.
    const names = [...new Set([...modules, ...(filter.module === undefined ? [] : [filter.module])])].sort();
    if (names.length === this.#modules.length && names.every((name, at) => name === this.#modules[at]))
      return;
    this.#modules = names;
    this.#module.length = 1;
    for (const name of names)
      this.#module.add(new Option(escapeControls(name), "", false, name === filter.module));
  }

  #apply(): void {
    let search: RegExp | undefined;
    try {
      search = parseSearch(this.#search.value);
      this.#search.setCustomValidity("");
    } catch (error) {
      this.#search.setCustomValidity((error as Error).message);
      this.#search.reportValidity();
    }
    this.#app.setFilter({
      kinds: KINDS.filter((kind) => byId<HTMLInputElement>(`show-${kind}`).checked),
      leastLevel: Number(this.#level.value),
      module: this.#modules[this.#module.selectedIndex - 1],
      search,
    });
  }
}
