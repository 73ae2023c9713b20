import { byId, onKeys } from "./dom.js";

const KEY_STEP = 24;

/** The bar between the timeline and the table. Until it is moved, the timeline is as tall as its lanes. */
export function addSplitter(): void {
  const [splitter, timeline] = [byId("splitter"), byId("timeline")];
  const moveBy = (pixels: number): void => {
    timeline.style.height = `${timeline.offsetHeight + pixels}px`;
    timeline.classList.add("sized");
  };
  splitter.addEventListener("pointerdown", ({ pointerId }) => splitter.setPointerCapture(pointerId));
  splitter.addEventListener("pointermove", ({ pointerId, clientY }) => {
    if (splitter.hasPointerCapture(pointerId)) moveBy(clientY - splitter.getBoundingClientRect().top);
  });
  onKeys(splitter, { ArrowUp: () => moveBy(-KEY_STEP), ArrowDown: () => moveBy(KEY_STEP) });
}
