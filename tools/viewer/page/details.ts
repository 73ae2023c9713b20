import { escapeControls } from "../../decode/escape.js";
import type { App, View } from "./app.js";
import { byId, element } from "./dom.js";
import { LEVEL_NAMES, badge, duration, seconds, spanLength, summary, toneOf } from "./format.js";
import type { Item } from "./model/item.js";
import type { TimeList } from "./model/time-list.js";

type Fact = [name: string, value: string | undefined | false];

function factsOf(item: Item, reboots: TimeList): Fact[] {
  const { kind, time, event, lane } = item;
  const isTimed = item.category !== "text";
  const reboot = reboots.items[reboots.indexFrom(item) - 1];
  const previous = lane?.all.items[lane.all.indexFrom(item) - 1];
  const isPacket = kind === "hci" || kind === "usb";
  const args = kind === "log" || item.value !== undefined ? [] : Object.entries(event.args ?? {});
  return [
    ["time", isTimed && `${seconds(time)} s`],
    ["since reboot", isTimed && reboot && `${seconds(time - reboot.time)} s`],
    ["duration", item.isSpan && spanLength(item)],
    ["since previous", kind === "trace" && previous && duration(time - previous.time)],
    ["level", LEVEL_NAMES.get(item.level)],
    ["module", item.module],
    ["source", item.place],
    ["function", kind === "log" && event.args?.function?.toString()],
    ["group", kind === "trace" && event.tid !== event.name && event.tid],
    [kind === "usb" ? "endpoint" : "direction", isPacket && event.tid],
    ...args.map(([name, value]): Fact => [name, String(value)]),
  ];
}

/** All that is known of the selected item, as text that can be copied. */
export class Details implements View {
  readonly #app: App;
  readonly #panel = byId("details");
  #drawn: [item?: Item, end?: number] = [];

  constructor(app: App) {
    this.#app = app;
  }

  draw(): void {
    const { selected: item, store } = this.#app;
    if (item === this.#drawn[0] && item?.end === this.#drawn[1]) return;
    this.#drawn = [item, item?.end];
    byId("hint").hidden = !!item;
    if (!item) return this.#panel.replaceChildren();
    const text =
      item.kind === "log" ? item.event.name.split("\n").map(escapeControls).join("\n") : summary(item);
    const facts = factsOf(item, store.reboots).flatMap(([name, value]) =>
      value
        ? [
            element(
              "div",
              "",
              element("dt", "", escapeControls(name)),
              element("dd", "", escapeControls(value)),
            ),
          ]
        : [],
    );
    this.#panel.replaceChildren(
      element(
        "p",
        `tone-${toneOf(item)}`,
        element("span", "badge", badge(item)),
        element("span", "text", text),
      ),
      element("dl", "", ...facts),
    );
  }
}
