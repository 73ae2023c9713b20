// A list of rows of one height, of which only those in sight are in the document.
import { Virtualizer, observeElementRect } from "@tanstack/virtual-core";
import { element, setChildren, wheelPixels } from "../dom.js";

/** As in table.css. */
const ROW_HEIGHT = 22;
/**
 * A browser caps an element's height: Firefox near 17 million pixels, and Chromium near 33 million of the
 * screen's own. A longer list keeps its true offset here, and its scroll bar stands for that in proportion.
 */
const MAX_HEIGHT = 4e6;

export class VirtualList {
  readonly #scroller: HTMLElement;
  readonly #sizer = element("div", "sizer");
  readonly #rows = element("div", "rows");
  readonly #virtualizer: Virtualizer<HTMLElement, HTMLElement>;
  #report!: (offset: number, isScrolling: boolean) => void;
  #count = 0;
  #offset = 0;
  /** Where the scroll bar was last put or seen, to tell the user's scrolling from ours. */
  #scrollTop = 0;

  /** `onScroll` hears of the user's scrolling. */
  constructor(scroller: HTMLElement, onScroll: () => void) {
    this.#scroller = scroller;
    this.#sizer.append(element("div", "window", this.#rows));
    scroller.append(this.#sizer);
    this.#virtualizer = new Virtualizer<HTMLElement, HTMLElement>({
      count: 0,
      overscan: 1,
      estimateSize: () => ROW_HEIGHT,
      getScrollElement: () => scroller,
      observeElementRect,
      observeElementOffset: (_, report) => void (this.#report = report),
      scrollToFn: () => {},
    });
    this.#virtualizer._willUpdate();
    scroller.addEventListener("scroll", () => this.#readScrollBar() && onScroll());
    // In proportion, one notch of the wheel would pass over rows unseen.
    const onWheel = (event: WheelEvent): void => {
      if (event.ctrlKey || this.#scale === 1) return;
      event.preventDefault();
      this.#moveTo(this.#offset + wheelPixels(event).y);
      onScroll();
    };
    scroller.addEventListener("wheel", onWheel, { passive: false });
  }

  get firstIndex(): number {
    return Math.floor(this.#offset / ROW_HEIGHT);
  }

  get pageSize(): number {
    return Math.max(Math.floor(this.#scroller.clientHeight / ROW_HEIGHT) - 1, 1);
  }

  get isAtEnd(): boolean {
    return this.#offset >= this.#maxOffset - 1;
  }

  get #maxOffset(): number {
    return Math.max(this.#count * ROW_HEIGHT - this.#scroller.clientHeight, 0);
  }

  /** The list's pixels for each of the scroll bar's. */
  get #scale(): number {
    const isCapped = this.#count * ROW_HEIGHT > MAX_HEIGHT;
    return isCapped ? this.#maxOffset / (MAX_HEIGHT - this.#scroller.clientHeight) : 1;
  }

  /** Changes the number of rows, and scrolls by `shift` of them. */
  resize(count: number, shift: number): void {
    if (count === this.#count && !shift) return;
    this.#count = count;
    this.#virtualizer.setOptions({ ...this.#virtualizer.options, count });
    this.#sizer.style.height = `${Math.min(count * ROW_HEIGHT, MAX_HEIGHT)}px`;
    this.#moveTo(this.#offset + shift * ROW_HEIGHT);
  }

  scrollToEnd(): void {
    this.#moveTo(Infinity);
  }

  /** Brings a row that is out of sight to the nearer edge, or to the middle. */
  reveal(index: number, where: "edge" | "middle"): void {
    const [top, height] = [index * ROW_HEIGHT, this.#scroller.clientHeight];
    const nearest = Math.min(Math.max(this.#offset, top + ROW_HEIGHT - height), top);
    const middle = top - Math.floor(this.pageSize / 2) * ROW_HEIGHT;
    if (nearest !== this.#offset) this.#moveTo(where === "edge" ? nearest : middle);
  }

  draw(rowAt: (index: number) => HTMLElement): void {
    this.#offset = Math.min(this.#offset, this.#maxOffset);
    this.#report(this.#offset, false);
    const visible = this.#virtualizer.getVirtualItems();
    setChildren(
      this.#rows,
      visible.map(({ index }) => rowAt(index)),
    );
    this.#rows.style.transform = `translateY(${Math.round((visible[0]?.start ?? 0) - this.#offset)}px)`;
  }

  #readScrollBar(): boolean {
    const { scrollTop } = this.#scroller;
    if (scrollTop === this.#scrollTop) return false;
    this.#scrollTop = scrollTop;
    this.#offset = Math.min(Math.max(scrollTop * this.#scale, 0), this.#maxOffset);
    return true;
  }

  #moveTo(offset: number): void {
    this.#offset = Math.min(Math.max(offset, 0), this.#maxOffset);
    this.#scroller.scrollTop = this.#offset / this.#scale;
    this.#scrollTop = this.#scroller.scrollTop;
  }
}
