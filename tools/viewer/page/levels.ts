// The panel that sets the device's own levels. What is below them is never sent.
import { escapeControls } from "../../decode/escape.js";
import { OFF } from "../level-list.js";
import type { App, View } from "./app.js";
import { byId, element, setChildren, setText } from "./dom.js";
import { LEVEL_NAMES } from "./format.js";

export class LevelsPanel implements View {
  readonly #app: App;
  readonly #result = byId("levels-result");
  readonly #rows = new Map<string | null, HTMLElement>();
  /** Requests go one at a time, each built on what the last one set. */
  #request = Promise.resolve();
  #pending = 0;

  constructor(app: App) {
    this.#app = app;
  }

  draw(): void {
    const { device, store } = this.#app;
    byId("open-levels").hidden = !device;
    if (!device) return byId("levels").hidePopover();
    const levels = new Map(device.levels);
    const named = [...new Set([...store.modules, ...levels.keys()])].filter((module) => module !== null);
    const rows = [null, ...named.sort()].map((module) => {
      if (!this.#rows.has(module)) this.#rows.set(module, this.#makeRow(module));
      const row = this.#rows.get(module)!;
      const [select, value] = [row.querySelector("select")!, `${levels.get(module) ?? 0}`];
      if (!this.#pending && select.value !== value) select.value = value;
      return row;
    });
    setChildren(byId("level-rows"), rows);
  }

  #makeRow(module: string | null): HTMLElement {
    const choices = [
      [0, module === null ? "As the app set" : "Default"],
      ...LEVEL_NAMES,
      [OFF, "Off"],
    ] as const;
    const select = element("select", "", ...choices.map(([level, name]) => new Option(name, `${level}`)));
    select.onchange = () => {
      const level = Number(select.value);
      this.#pending++;
      this.#request = this.#request.then(() => this.#set(module, level));
    };
    select.ariaLabel = module === null ? "Default" : escapeControls(module);
    return element("label", "", element(module === null ? "b" : "span", "", select.ariaLabel), select);
  }

  async #set(module: string | null, level: number): Promise<void> {
    const { device } = this.#app;
    const levels = (device?.levels ?? []).filter(([name]) => name !== module);
    if (level) levels.push([module, level]);
    setText(this.#result, "Asking the device…");
    const status = await device?.setLevels(levels).catch((error: Error) => error.message);
    if (device && status === "OK") device.levels = levels;
    setText(this.#result, status === "OK" ? "Set on the device." : `Not set: ${status}`);
    this.#result.classList.toggle("error", status !== "OK");
    this.#pending--;
    this.#app.redraw();
  }
}
