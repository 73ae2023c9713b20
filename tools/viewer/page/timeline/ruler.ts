import { element } from "../dom.js";
import { type Scene, xOf } from "./track.js";

// In pixels.
const MIN_GAP = 100;
const DIGIT_WIDTH = 7;

/** Marks at round times, in seconds, with as many decimals as tell them apart. */
export function ruler(scene: Scene): HTMLElement[] {
  const { start, end, span } = scene.viewport;
  const least = Math.max((span * MIN_GAP) / scene.width, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least)!;
  const decimals = Math.max(6 - Math.floor(Math.log10(step)), 0);
  const first = Math.max(Math.ceil(start / step), 0);
  const length = Math.min(Math.floor(end / step) - first + 1, scene.width / MIN_GAP + 1);
  return Array.from({ length }, (_, index) => {
    const time = (first + index) * step;
    const [left, text] = [Math.round(xOf(time, scene)), `${(time / 1e6).toFixed(decimals)} s`];
    const mark = element("span", "", left + text.length * DIGIT_WIDTH < scene.width ? text : "");
    mark.style.left = `${left}px`;
    return mark;
  });
}
