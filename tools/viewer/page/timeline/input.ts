// The timeline's pointer, wheel and keys.
import type { App } from "../app.js";
import { byId, onKeys, wheelPixels } from "../dom.js";
import { seconds, summary } from "../format.js";
import type { Timeline } from "./timeline.js";

const ZOOM_STEP = 2;
const PAN_STEP = 0.2;
// In pixels.
const WHEEL_PER_STEP = 200;
const PINCH_PER_STEP = 50;
const DRAG_THRESHOLD = 4;
const TOOLTIP_GAP = 14;

/** Moves along the selected item's lane. With nothing selected, it starts from the left edge. */
function stepAlong(app: App, step: 1 | -1): void {
  const { selected } = app;
  if (!selected?.lane) return stepAcross(app, 1);
  const { all } = selected.lane;
  app.select(all.items[all.indexFrom(selected) + step] ?? selected);
}

/** Moves to the nearest item of the next lane. */
function stepAcross(app: App, step: 1 | -1): void {
  const { selected, store, viewport } = app;
  const lanes = store.lanes.list.filter(({ all }) => all.length);
  const all = lanes[selected ? lanes.indexOf(selected.lane!) + step : 0]?.all;
  const index = selected ? all?.indexNear(selected) : all?.indexAt(viewport.start);
  if (all) app.select(all.items[index!] ?? all.items.at(-1));
}

function addKeys(app: App): void {
  const zoom = (factor: number) => (): void => {
    const { viewport, selected } = app;
    const isInSight = selected && selected.time >= viewport.start && selected.time <= viewport.end;
    viewport.zoom(factor, isInSight ? selected.time : viewport.start + viewport.span / 2);
    app.redraw();
  };
  const pan = (share: number) => (): void => {
    app.viewport.pan(share);
    app.setFollowing(false);
  };
  const fit = (): void => {
    app.viewport.fit();
    app.redraw();
  };
  const [zoomIn, zoomOut] = [zoom(1 / ZOOM_STEP), zoom(ZOOM_STEP)];
  byId("zoom-in").onclick = zoomIn;
  byId("zoom-out").onclick = zoomOut;
  byId("fit").onclick = fit;
  onKeys(document.body, { w: zoomIn, "+": zoomIn, "=": zoomIn, s: zoomOut, "-": zoomOut, 0: fit });
  onKeys(document.body, { a: pan(-PAN_STEP), d: pan(PAN_STEP) });
  onKeys(byId("lanes"), {
    ArrowLeft: () => stepAlong(app, -1),
    ArrowRight: () => stepAlong(app, 1),
    ArrowUp: () => stepAcross(app, -1),
    ArrowDown: () => stepAcross(app, 1),
    Enter: () => app.zoomToSelected(),
  });
}

function addPointer(app: App, timeline: Timeline): void {
  const [lanes, ruler, tooltip] = [byId("lanes"), byId("ruler"), byId("tooltip")];
  const shareAt = ({ clientX }: MouseEvent): number =>
    (clientX - ruler.getBoundingClientRect().left) / ruler.clientWidth;
  let drag: { x: number; y: number; hasMoved: boolean } | undefined;

  const hover = (event: PointerEvent): void => {
    const item = timeline.itemAt(event);
    tooltip.hidden = !item;
    lanes.classList.toggle("on-item", !!item);
    if (!item) return;
    tooltip.textContent = `${seconds(item.time)}  ${summary(item)}`;
    const left = Math.min(event.clientX + TOOLTIP_GAP, innerWidth - tooltip.offsetWidth - TOOLTIP_GAP);
    Object.assign(tooltip.style, { left: `${Math.max(left, 0)}px`, top: `${event.clientY + TOOLTIP_GAP}px` });
  };
  lanes.addEventListener("pointerdown", (event) => {
    if (event.button || shareAt(event) < 0 || shareAt(event) > 1) return;
    drag = { x: event.clientX, y: event.clientY, hasMoved: false };
    lanes.setPointerCapture(event.pointerId);
  });
  lanes.addEventListener("pointermove", (event) => {
    if (!drag) return hover(event);
    const [across, down] = [drag.x - event.clientX, drag.y - event.clientY];
    if (!drag.hasMoved && Math.hypot(across, down) < DRAG_THRESHOLD) return;
    drag = { x: event.clientX, y: event.clientY, hasMoved: true };
    tooltip.hidden = true;
    lanes.scrollTop += down;
    app.viewport.pan(across / ruler.clientWidth);
    app.setFollowing(false);
  });
  lanes.addEventListener(
    "pointerup",
    (event) => drag?.hasMoved === false && app.select(timeline.itemAt(event)),
  );
  lanes.addEventListener("lostpointercapture", () => (drag = undefined));
  lanes.addEventListener("pointerleave", () => (tooltip.hidden = true));
  lanes.addEventListener("dblclick", () => app.zoomToSelected());

  const onWheel = (event: WheelEvent): void => {
    // Over the lanes' names, the wheel scrolls them.
    if (shareAt(event) < 0) return;
    event.preventDefault();
    tooltip.hidden = true;
    const { viewport } = app;
    const { x, y } = wheelPixels(event);
    if (event.shiftKey || Math.abs(x) > Math.abs(y)) {
      viewport.pan((x || y) / ruler.clientWidth);
      return app.setFollowing(false);
    }
    const steps = y / (event.ctrlKey ? PINCH_PER_STEP : WHEEL_PER_STEP);
    viewport.zoom(ZOOM_STEP ** steps, viewport.start + shareAt(event) * viewport.span);
    app.redraw();
  };
  byId("timeline").addEventListener("wheel", onWheel, { passive: false });
}

export function addTimelineInput(app: App, timeline: Timeline): void {
  addKeys(app);
  addPointer(app, timeline);
}
