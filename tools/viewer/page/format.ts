// How times, counts and items read.
import { LEVEL_LABELS, Level } from "../../../modules/log/metadata.js";
import { escapeControls } from "../../decode/escape.js";
import { titles } from "../wording.js";
import type { Item } from "./model/item.js";

export const LEVEL_NAMES = titles(Level);

/** As `redroot console` prints it. */
export function seconds(microseconds: number): string {
  return (microseconds / 1e6).toFixed(6);
}

export function duration(microseconds: number): string {
  const [unit, size] = microseconds < 1e3 ? ["µs", 1] : microseconds < 1e6 ? ["ms", 1e3] : ["s", 1e6];
  return `${Number((microseconds / size).toPrecision(4))} ${unit}`;
}

export function count(value: number): string {
  return value.toLocaleString("en");
}

export function spanLength({ time, end, isCutShort }: Item): string {
  if (end === Infinity) return "not ended";
  return isCutShort ? `${duration(end - time)}, until a reboot` : duration(end - time);
}

/** The item in one line. */
export function summary(item: Item): string {
  const { name, id } = item.event;
  if (item.category === "reboot") return "The device restarted";
  const text = escapeControls(id === undefined ? name : `${name} #${id}`);
  if (item.isSpan) return `${text} (${spanLength(item)})`;
  return item.value === undefined ? text : `${text} = ${item.value}`;
}

const BADGES: Record<string, string> = {
  B: "SPAN",
  b: "FLOW",
  n: "STEP",
  I: "EVENT",
  C: "COUNT",
  text: "TEXT",
  loss: "LOST",
  reboot: "BOOT",
  warning: "NOTE",
  hci: "HCI",
  usb: "USB",
};

/** A log's level, or else what the item is. */
export function badge({ level, category, event }: Item): string {
  return level || category === "log" ? LEVEL_LABELS[level] : BADGES[category ?? event.ph];
}

/** Each is a colour in page.css. */
export type Tone =
  "debug" | "info" | "warn" | "error" | "plain" | "span" | "flow" | "counter" | "hci" | "usb";

export function toneOf({ kind, level, category, event }: Item): Tone {
  if (kind === "hci" || kind === "usb") return kind;
  if (kind === "trace") return event.ph === "C" ? "counter" : event.id === undefined ? "span" : "flow";
  if (kind === "notice") return category === "reboot" ? "error" : "warn";
  return (["plain", "debug", "info", "warn"] as const)[level] ?? "error";
}
