import { escapeControls } from "../../../decode/escape.js";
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

export function makeRow(item: Item, search: RegExp | undefined): HTMLElement {
  const { kind, event, place } = item;
  const isPacket = kind === "hci" || kind === "usb";
  const source = cell("source", escapeControls(isPacket ? event.tid! : place.replace(/.*[/\\]/, "")), search);
  source.title = escapeControls(place);
  const row = element(
    "div",
    `row ${kind} tone-${toneOf(item)}`,
    cell("time", item.category === "text" ? "" : seconds(item.time)),
    cell("badge", badge(item)),
    cell("module", kind === "notice" || isPacket ? "" : escapeControls(event.pid), search),
    cell("text", summary(item).slice(0, MAX_LENGTH), search),
    source,
  );
  row.role = "row";
  row.id = `row-${item.serial}`;
  return row;
}
