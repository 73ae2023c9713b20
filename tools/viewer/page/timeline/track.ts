import type { Item } from "../model/item.js";
import type { Viewport } from "../model/viewport.js";

/** What a lane is drawn for. */
export interface Scene {
  readonly viewport: Viewport;
  /** In CSS pixels. */
  readonly width: number;
  readonly selected: Item | undefined;
  /** The time of the newest event, as far as which an open span is drawn. */
  readonly now: number;
}

/** The drawing of one lane. */
export interface Track {
  readonly element: HTMLElement;
  readonly height: number;
  /** What stands beside the lane's name. */
  readonly note?: string;
  draw(scene: Scene): void;
  /** What was last drawn at a point. */
  itemAt(x: number, y: number): Item | undefined;
  close?(): void;
}

export function xOf(time: number, { viewport, width }: Scene): number {
  return ((time - viewport.start) / viewport.span) * width;
}
