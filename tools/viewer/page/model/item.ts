import { LEVEL_LABELS, Level } from "../../../../modules/log/metadata.js";
import type { ChromeEvent } from "../../../decode/chrome-trace.js";
import { type Category, categoryOf } from "../../events.js";
import type { Lane } from "./lanes.js";

/** What the table can show or hide. A notice is a loss, a reboot or a warning, and is never hidden. */
export type Kind = "log" | "trace" | "hci" | "usb" | "notice";

const KINDS: Record<Category, Kind> = {
  log: "log",
  text: "log",
  loss: "notice",
  reboot: "notice",
  warning: "notice",
  hci: "hci",
  usb: "usb",
};

/** An event, with what the page has worked out about it. Times are in microseconds. */
export class Item {
  readonly kind: Kind;
  /** 0 if it has none. */
  readonly level: number;
  readonly time: number;
  /** Where a span ends: Infinity while it is open. For anything else, its time. */
  end: number;
  /** The span's end never came, because the device restarted. */
  isCutShort = false;
  lane: Lane | undefined;
  isDropped = false;

  constructor(
    readonly event: ChromeEvent,
    /** Orders items that have the same time. */
    readonly serial: number,
  ) {
    const category = categoryOf(event);
    this.kind = category ? KINDS[category] : "trace";
    this.level = this.kind === "log" ? Math.max(LEVEL_LABELS.indexOf(event.args?.level as string), 0) : 0;
    this.time = event.ts;
    this.end = this.isSpan ? Infinity : event.ts;
  }

  get category(): Category | undefined {
    return categoryOf(this.event);
  }

  /** A log's or a trace event's. Plain text has none. */
  get module(): string | undefined {
    return this.kind === "trace" || (this.kind === "log" && this.event.args) ? this.event.pid : undefined;
  }

  /** A span or a flow. */
  get isSpan(): boolean {
    return this.event.ph === "B" || this.event.ph === "b";
  }

  /** It ends a span, and is kept only to be exported. */
  get isEnd(): boolean {
    return this.event.ph === "E" || this.event.ph === "e";
  }

  get isProblem(): boolean {
    return this.kind === "notice" || this.level >= Level.WARN;
  }

  /** A counter's value. */
  get value(): number | undefined {
    return this.event.ph === "C" ? (this.event.args![this.event.name] as number) : undefined;
  }

  /** A log's file and line. */
  get place(): string {
    const { file = "", line = 0 } = (this.kind === "log" && this.event.args) || {};
    return line ? `${file}:${line}` : `${file}`;
  }
}
