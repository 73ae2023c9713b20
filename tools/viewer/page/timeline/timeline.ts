import { escapeControls } from "../../../decode/escape.js";
import type { App, View } from "../app.js";
import { byId, element, setChildren, setText } from "../dom.js";
import type { Item } from "../model/item.js";
import type { Lane } from "../model/lanes.js";
import { CounterTrack } from "./counter-track.js";
import { EventTrack } from "./event-track.js";
import { ruler } from "./ruler.js";
import { type Scene, type Track, xOf } from "./track.js";

interface LaneRow {
  readonly element: HTMLElement;
  readonly note: HTMLElement;
  readonly track: Track;
}

function makeRow(lane: Lane): LaneRow {
  const track = lane.isCounter ? new CounterTrack(lane) : new EventTrack(lane);
  const [group, name] = [escapeControls(lane.group), escapeControls(lane.name)];
  const note = element("small", "");
  const label = element("div", "label", element("b", "", group), ` ${name}`, note);
  label.title = `${group} ${name}`;
  return { element: element("div", "lane", label, track.element), note, track };
}

/** The ruler, the lanes, and the mark of what is selected. */
export class Timeline implements View {
  readonly #app: App;
  readonly #scroller = byId("lanes");
  readonly #ruler = byId("ruler");
  readonly #rows = new Map<Lane, LaneRow>();
  /** What the lanes were last drawn for, so that scrolling the table does not draw them again. */
  #drawn: unknown[] = [];

  constructor(app: App) {
    this.#app = app;
    this.#scroller.addEventListener("scroll", () => app.redraw());
    new ResizeObserver(() => app.redraw()).observe(this.#scroller);
  }

  /** The item under the pointer. */
  itemAt({ clientX, clientY }: MouseEvent): Item | undefined {
    for (const { track } of this.#rows.values()) {
      const { left, top, bottom } = track.element.getBoundingClientRect();
      if (clientX >= left && clientY >= top && clientY < bottom)
        return track.itemAt(clientX - left, clientY - top);
    }
    return undefined;
  }

  /** Makes the next `draw` start afresh, as when the colours have changed. */
  invalidate(): void {
    this.#drawn = [];
  }

  reveal(item: Item): void {
    this.#app.viewport.reveal(item);
    this.#rows.get(item.lane!)?.element.scrollIntoView({ block: "nearest" });
  }

  draw(): void {
    const { store, viewport, selected } = this.#app;
    this.#setRows(store.lanes.list);
    const { scrollTop, clientHeight, clientWidth } = this.#scroller;
    const width = clientWidth - this.#ruler.offsetLeft;
    const { start, span } = viewport;
    const state = [
      store,
      store.all.version,
      start,
      span,
      selected,
      width,
      scrollTop,
      clientHeight,
      devicePixelRatio,
    ];
    if (width <= 0 || state.every((value, at) => value === this.#drawn[at])) return;
    this.#drawn = state;

    const scene: Scene = { viewport, width, selected, now: store.end };
    const inSight = [...this.#rows.values()].filter(
      ({ element: { offsetTop, offsetHeight } }) =>
        offsetTop + offsetHeight > scrollTop && offsetTop < scrollTop + clientHeight,
    );
    for (const { track, note } of inSight) {
      track.draw(scene);
      setText(note, track.note ?? "");
    }
    for (const [lane, row] of this.#rows) row.element.classList.toggle("current", lane === selected?.lane);
    this.#ruler.style.width = `${width}px`;
    this.#ruler.replaceChildren(...ruler(scene), ...this.#band(scene));
    Object.assign(this.#ruler.dataset, { start, span });
  }

  #setRows(lanes: readonly Lane[]): void {
    for (const [lane, { track }] of this.#rows) {
      if (lanes.includes(lane)) continue;
      track.close?.();
      this.#rows.delete(lane);
    }
    const elements = lanes.map((lane) => {
      if (!this.#rows.has(lane)) this.#rows.set(lane, makeRow(lane));
      const { element, track } = this.#rows.get(lane)!;
      track.element.style.height = `${track.height}px`;
      return element;
    });
    setChildren(this.#scroller, elements);
  }

  /** The selected item's time, across every lane. */
  #band(scene: Scene): HTMLElement[] {
    const { selected, now, width } = scene;
    if (!selected) return [];
    const [left, right] = [selected.time, Math.min(selected.end, now)].map((time) =>
      Math.round(Math.min(Math.max(xOf(time, scene), -2), width + 2)),
    );
    const band = element("div", "band");
    Object.assign(band.style, { left: `${left}px`, width: `${right - left}px` });
    return [band];
  }
}
