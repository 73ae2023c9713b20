import uPlot from "uplot";
import { element } from "../dom.js";
import { count } from "../format.js";
import type { Item } from "../model/item.js";
import type { Lane } from "../model/lanes.js";
import { colour } from "../theme.js";
import { type Scene, type Track, xOf } from "./track.js";

const HEIGHT = 48;
const PADDING = 6;
const stepped = uPlot.paths.stepped!({ align: 1 });
const linear = uPlot.paths.linear!();

/** A counter holds its value until the next. Where steps are too many to see, only a line is drawn quickly. */
const paths: uPlot.Series.PathBuilder = (plot, series, first, last) =>
  (last - first > plot.width ? linear : stepped)(plot, series, first, last);

/** A counter's plot, scaled to the values in sight. */
export class CounterTrack implements Track {
  readonly element = element("div", "plot");
  readonly height = HEIGHT;
  note = "";
  readonly #lane: Lane;
  readonly #plot: uPlot;
  #scene: Scene | undefined;
  /** What the plot was last given and drawn for. */
  #dataKey = "";
  #viewKey = "";

  constructor(lane: Lane) {
    this.#lane = lane;
    const range: uPlot.Range.Function = (_, least, most) => {
      this.note = least === null ? "" : least === most ? count(least) : `${count(least)} to ${count(most)}`;
      return least === most ? [least - 1, most + 1] : [least, most];
    };
    const stroke = (): string => colour("counter");
    const fill = (): string => colour("counter-fill");
    const options: uPlot.Options = {
      width: 0,
      height: HEIGHT,
      padding: [PADDING, 0, PADDING, 0],
      legend: { show: false },
      cursor: { show: false },
      axes: [{ show: false }, { show: false }],
      scales: { x: { time: false, auto: false }, y: { range } },
      series: [
        {},
        { stroke, fill, paths, width: 1.5, fillTo: (plot) => plot.scales.y.min!, points: { show: false } },
      ],
    };
    this.#plot = new uPlot(options, [[], []], this.element);
  }

  draw(scene: Scene): void {
    const { viewport, width, now } = (this.#scene = scene);
    const dataKey = `${this.#lane.all.version} ${now}`;
    const viewKey = `${dataKey} ${viewport.start} ${viewport.span} ${width} ${colour("counter")}`;
    if (viewKey === this.#viewKey) return;
    const plot = this.#plot;
    plot.batch(() => {
      if (dataKey !== this.#dataKey) plot.setData(this.#data(now), false);
      if (width !== plot.width) plot.setSize({ width, height: HEIGHT });
      plot.setScale("x", { min: viewport.start, max: viewport.end });
    });
    [this.#dataKey, this.#viewKey] = [dataKey, viewKey];
  }

  /** The value that holds at a point, or the next if that is nearly hit. */
  itemAt(x: number): Item | undefined {
    if (!this.#scene) return undefined;
    const { viewport, width } = this.#scene;
    const { all } = this.#lane;
    const next = all.indexAt(viewport.start + (x / width) * viewport.span);
    const isNear = next < all.length && xOf(all.items[next].time, this.#scene) - x < 2;
    return all.items[isNear ? next : next - 1];
  }

  close(): void {
    this.#plot.destroy();
  }

  #data(now: number): uPlot.AlignedData {
    const { items } = this.#lane.all;
    const [times, values] = [items.map(({ time }) => time), items.map(({ value }) => value!)];
    return items.length ? [times.concat(now), values.concat(values.at(-1)!)] : [[], []];
  }
}
