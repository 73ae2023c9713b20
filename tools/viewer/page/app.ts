import type { ChromeEvent } from "../../decode/chrome-trace.js";
import { Backlog, LIVE_LIMIT } from "../backlog.js";
import type { LevelList } from "../protocol.js";
import type { Filter } from "./model/filter.js";
import type { Item } from "./model/item.js";
import { CAPTURE_LIMIT, Store } from "./model/store.js";
import { Viewport } from "./model/viewport.js";

/** A part of the page. It keeps no state that another part needs, and draws itself from the app's. */
export interface View {
  draw(): void;
  /** Brings a newly selected item into sight. */
  reveal?(item: Item): void;
}

export interface Device {
  /** What has been set so far. */
  levels: LevelList;
  /** Gives the name of the device's status. */
  setLevels(levels: LevelList): Promise<string>;
}

export type Link = "none" | "live" | "ended" | "lost";

/** New events are shown this often, which leaves the frames between for scrolling. */
const REFRESH_MS = 100;

export class App {
  readonly views: View[] = [];
  store = new Store(CAPTURE_LIMIT);
  viewport = new Viewport();
  title = "";
  link: Link = "none";
  /** Present while the device can be asked. */
  device: Device | undefined;
  /** What the page is busy with, or what went wrong. */
  message: { text: string; isError?: boolean } | undefined;
  selected: Item | undefined;
  isFollowing = false;
  /** What has come and is not yet in the store. */
  #waiting = new Backlog(LIVE_LIMIT);
  #isPaused = false;
  #refresh: ReturnType<typeof setTimeout> | undefined;
  #isDrawDue = false;

  get isPaused(): boolean {
    return this.#isPaused;
  }

  get waitingCount(): number {
    return this.#waiting.end;
  }

  /** Starts afresh, with the same filter. */
  open(title: string, store: Store): void {
    if (store.filter !== this.store.filter) store.filter = this.store.filter;
    this.title = title;
    this.store = store;
    this.viewport = new Viewport();
    this.selected = this.message = undefined;
    this.#waiting = new Backlog(LIVE_LIMIT);
    this.#isPaused = false;
    this.setLink("none");
  }

  /** Takes an event from a live device. */
  add(event: ChromeEvent): void {
    this.#waiting.add(event);
    this.#refresh ??= setTimeout(() => this.#takeWaiting(), REFRESH_MS);
  }

  setLink(link: Link, device?: Device): void {
    this.link = link;
    this.device = device;
    // When a link ends, the last of what it sent is still to be shown.
    if (link === "live" || link === "none") this.isFollowing = link === "live";
    this.redraw();
  }

  setPaused(isPaused: boolean): void {
    this.#isPaused = isPaused;
    this.#takeWaiting();
  }

  setFollowing(isFollowing: boolean): void {
    this.isFollowing = isFollowing;
    this.redraw();
  }

  setFilter(filter: Filter): void {
    this.store.filter = filter;
    if (this.isFollowing) this.redraw();
    else this.select(this.selected);
  }

  select(item: Item | undefined): void {
    this.selected = item;
    if (item) {
      this.isFollowing = false;
      for (const view of this.views) view.reveal?.(item);
    }
    this.redraw();
  }

  zoomToSelected(): void {
    if (this.selected) this.viewport.zoomTo(this.selected);
    this.redraw();
  }

  say(text: string | undefined, isError = false): void {
    this.message = text === undefined ? undefined : { text, isError };
    this.redraw();
  }

  /** Draws every view, once, before the next frame. */
  redraw(): void {
    if (this.#isDrawDue) return;
    this.#isDrawDue = true;
    requestAnimationFrame(() => {
      this.#isDrawDue = false;
      this.viewport.setBounds(this.store.start, this.store.end);
      if (this.isFollowing) this.viewport.follow(this.store.end);
      for (const view of this.views) view.draw();
    });
  }

  #takeWaiting(): void {
    clearTimeout(this.#refresh);
    this.#refresh = undefined;
    if (!this.#isPaused) {
      for (const event of this.#waiting.read(0).events) this.store.add(event);
      this.#waiting = new Backlog(LIVE_LIMIT);
    }
    this.redraw();
  }
}
