import { escapeControls } from "../../../decode/escape.js";
import { HCI_SENT } from "../../capture-decoder.js";
import { element } from "../dom.js";
import { badge, seconds, summary, toneOf } from "../format.js";
import type { Item } from "../model/item.js";

/** A row shows no more than this. The details have the rest. */
const MAX_LENGTH = 500;

function cell(className: string, text: string, search?: RegExp): HTMLElement {
  const made = element("span", className);
  made.role = "gridcell";
  let at = 0;
  for (const { 0: found, index } of search ? text.matchAll(new RegExp(search, "gi")) : []) {
    if (!found) continue;
    made.append(text.slice(at, index), element("mark", "", found));
    at = index + found.length;
  }
  made.append(text.slice(at));
  return made;
}

/** A packet has no module, so the column says which way it went. */
function origin({ kind, module = "", event: { tid = "" } }: Item): string {
  if (kind === "hci") return tid === HCI_SENT ? "→ sent" : "← received";
  return kind === "usb" ? tid : escapeControls(module);
}

export function makeRow(item: Item, search: RegExp | undefined): HTMLElement {
  const place = escapeControls(item.place);
  const row = element(
    "div",
    `row ${item.kind} tone-${toneOf(item)}`,
    cell("time", item.category === "text" ? "" : seconds(item.time)),
    cell("badge", badge(item)),
    cell("module", origin(item), search),
    cell("text", summary(item).slice(0, MAX_LENGTH), search),
    Object.assign(cell("source", place.slice(place.lastIndexOf("/") + 1), search), { title: place }),
  );
  row.role = "row";
  row.id = `row-${item.serial}`;
  return row;
}
