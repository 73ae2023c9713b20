import type { Item } from "./item.js";

/** In microseconds. */
const MIN_SPAN = 10;
const EMPTY_SPAN = 1e6;
/** The room on each side of what is fitted, as a share of its length. */
const MARGIN = 0.02;

/** The stretch of time that the timeline shows. It never leaves the capture. */
export class Viewport {
  start = 0;
  span = EMPTY_SPAN;
  #least = 0;
  #most = EMPTY_SPAN;

  get end(): number {
    return this.start + this.span;
  }

  /** It shows the whole capture, and will go on doing so as that grows. */
  get isFitted(): boolean {
    return this.span >= this.#most - this.#least;
  }

  setBounds(first: number, last: number): void {
    const span = this.isFitted ? Infinity : this.span;
    const length = last > first ? Math.max(last - first, MIN_SPAN) : EMPTY_SPAN;
    this.#least = first - MARGIN * length;
    this.#most = first + (1 + MARGIN) * length;
    this.#set(this.start, span);
  }

  fit(): void {
    this.#set(0, Infinity);
  }

  /** By a share of the width. */
  pan(share: number): void {
    this.#set(this.start + share * this.span, this.span);
  }

  /** Keeps the newest at the right edge. */
  follow(last: number): void {
    this.#set(last - (1 - MARGIN) * this.span, this.span);
  }

  /** A factor above 1 shows more. `time` stays where it is. */
  zoom(factor: number, time: number): void {
    const span = this.#bounded(this.span * factor);
    this.#set(time - ((time - this.start) * span) / this.span, span);
  }

  /** A span comes to fill the middle half, and an instant is brought ten times nearer. */
  zoomTo({ time, end, isSpan }: Item): void {
    const length = Math.min(end, this.#most) - time;
    const span = this.#bounded(isSpan ? 2 * length : this.span / 10);
    this.#set(time + length / 2 - span / 2, span);
  }

  /** Pans, if the item is out of sight. */
  reveal({ time, end }: Item): void {
    if (end < this.start || time > this.end) this.#set(time - this.span / 2, this.span);
  }

  #bounded(span: number): number {
    return Math.min(Math.max(span, MIN_SPAN), this.#most - this.#least);
  }

  #set(start: number, span: number): void {
    this.span = this.#bounded(span);
    this.start = Math.max(Math.min(start, this.#most - this.span), this.#least);
  }
}
