// A lane of spans and instants. It draws about one item for each pixel, however many there are.
import { escapeControls } from "../../../decode/escape.js";
import { element } from "../dom.js";
import { summary, toneOf } from "../format.js";
import type { Item } from "../model/item.js";
import type { Lane } from "../model/lanes.js";
import type { TimeList } from "../model/time-list.js";
import { colour } from "../theme.js";
import { type Scene, type Track, xOf } from "./track.js";

// In CSS pixels.
const ROW_HEIGHT = 20;
const BAR_HEIGHT = 16;
const PADDING = 4;
const MIN_WIDTH = 3;
const LABEL_GAP = 4;
const MIN_LABEL_WIDTH = 48;
/** How near a click must be. */
const REACH = 5;
const FONT = "11px system-ui, sans-serif";
const MAX_LABEL_LENGTH = 120;

interface Shape {
  readonly item: Item;
  readonly row: number;
  readonly left: number;
  readonly right: number;
  /** Where its label ends, if that is beside it. */
  labelRight?: number;
}

/** The items in sight, less those that would be drawn over one another. */
function* sample(list: TimeList, { viewport, width }: Scene): Generator<Item> {
  const { items } = list;
  let at = list.indexAt(viewport.start);
  if (items[at - 1]?.end > viewport.start) yield items[at - 1];
  while (items[at]?.time <= viewport.end) {
    yield items[at];
    const next = Math.max(list.indexAt(items[at].time + viewport.span / width), at + 1);
    // The last one in a pixel may be a long span, or have room for its label.
    const isBeforeGap = !(items[next]?.time < items[at].time + (MIN_WIDTH * viewport.span) / width);
    if (next - 1 > at && isBeforeGap) yield items[next - 1];
    at = next;
  }
}

export class EventTrack implements Track {
  readonly element = element("canvas", "");
  readonly #lane: Lane;
  readonly #context = this.element.getContext("2d")!;
  #shapes: Shape[] = [];

  constructor(lane: Lane) {
    this.#lane = lane;
  }

  get height(): number {
    return Math.max(this.#lane.rows.length, 1) * ROW_HEIGHT + PADDING;
  }

  draw(scene: Scene): void {
    const context = this.#context;
    // Setting the size clears the canvas too.
    this.element.width = Math.round(scene.width * devicePixelRatio);
    this.element.height = Math.round(this.height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = FONT;
    context.textBaseline = "middle";
    this.#shapes = this.#lane.rows.flatMap(({ spans, instants }, row) => {
      const items = [...sample(spans, scene), ...sample(instants, scene)];
      const { selected } = scene;
      const list = selected?.isSpan ? spans : instants;
      if (selected && list.items[list.indexFrom(selected)] === selected && !items.includes(selected))
        items.push(selected);
      const shapes = items.map((item) => this.#shape(item, row, scene)).sort((a, b) => a.left - b.left);
      shapes.forEach((shape) => this.#fill(shape));
      shapes.forEach((shape, at) => this.#label(shape, shapes[at - 1], shapes[at + 1]?.left ?? scene.width));
      return shapes;
    });
    const selected = this.#shapes.find(({ item }) => item === scene.selected);
    if (selected) this.#outline(selected);
  }

  itemAt(x: number, y: number): Item | undefined {
    const row = Math.min(Math.floor(Math.max(y - PADDING / 2, 0) / ROW_HEIGHT), this.#lane.rows.length - 1);
    let best: { item?: Item; distance: number } = { distance: REACH };
    for (const { item, left, right, labelRight = right } of this.#shapes.filter(
      (shape) => shape.row === row,
    )) {
      const outside = Math.max(left - x, x - right, 0);
      // A step on a flow, or a neighbour that is nearly hit, comes before a bar or a label.
      const isOnWide = x >= left && x <= labelRight && (outside > 0 || right - left > MIN_WIDTH + 1);
      const distance = isOnWide ? Math.min(outside || REACH / 2, REACH) : outside;
      if (distance <= best.distance) best = { item, distance };
    }
    return best.item;
  }

  #shape(item: Item, row: number, scene: Scene): Shape {
    const [start, end] = [xOf(item.time, scene), xOf(Math.min(item.end, scene.now), scene)];
    const left = Math.round(Math.max(item.isSpan ? start : start - 1, -2 * MIN_WIDTH));
    const right = Math.round(Math.min(end, scene.width + MIN_WIDTH));
    return { item, row, left, right: Math.max(right, left + MIN_WIDTH) };
  }

  #fill({ item, row, left, right }: Shape): void {
    const context = this.#context;
    const top = PADDING + row * ROW_HEIGHT;
    context.fillStyle = colour(toneOf(item));
    if (item.event.ph === "n") {
      // A flow's step lies on its bar, where a tick would look like the start of another.
      context.beginPath();
      context.arc(left + 1, top + BAR_HEIGHT / 2, MIN_WIDTH, 0, 2 * Math.PI);
      return context.fill();
    }
    context.fillRect(left, top, item.isSpan ? MIN_WIDTH : MIN_WIDTH - 1, BAR_HEIGHT);
    if (!item.isSpan) return;
    context.globalAlpha = item.end === Infinity || item.isCutShort ? 0.14 : 0.3;
    context.fillRect(left, top, right - left, BAR_HEIGHT);
    context.globalAlpha = 1;
  }

  /** A label goes in its bar if there is room, or else after it, and never past the next item. */
  #label(shape: Shape, before: Shape | undefined, next: number): void {
    const { item, row, left, right } = shape;
    const isInside = right - left >= MIN_LABEL_WIDTH;
    const from = (isInside ? Math.max(left + MIN_WIDTH, 0) : right) + LABEL_GAP;
    const room = (isInside ? Math.min(right, next) : next) - from - LABEL_GAP;
    if (room < MIN_LABEL_WIDTH - 4 * LABEL_GAP) return;
    const context = this.#context;
    const widthOf = (text: string): number => context.measureText(text).width;
    let text = summary(item).slice(0, MAX_LABEL_LENGTH);
    if (item.isSpan && widthOf(text) > room)
      text = escapeControls(item.event.name).slice(0, MAX_LABEL_LENGTH);
    while (widthOf(text) > room && text.length > 2) {
      const length = Math.min(Math.floor((text.length * room) / widthOf(text)), text.length - 2);
      text = `${text.slice(0, length).trimEnd()}…`;
    }
    context.fillStyle = colour(isInside || (before?.right ?? 0) > from ? "text" : "muted");
    context.fillText(text, from, PADDING + row * ROW_HEIGHT + BAR_HEIGHT / 2 + 0.5);
    if (!isInside) shape.labelRight = from + widthOf(text);
  }

  #outline({ row, left, right }: Shape): void {
    const context = this.#context;
    context.strokeStyle = colour("text");
    context.lineWidth = 2;
    context.strokeRect(left - 1, PADDING + row * ROW_HEIGHT - 1, right - left + 2, BAR_HEIGHT + 2);
  }
}
