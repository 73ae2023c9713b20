// Chrome's trace event format, with the fields that Pigweed's converter writes.
import {
  COUNTER_FORMAT,
  EventType,
  GROUP_FORMAT,
  LABEL_FORMAT,
  hasTraceId,
} from "../../modules/trace/format.js";
import { type StructValue, unpackStruct } from "./python-struct.js";
import type { TraceEvent } from "./trace-events.js";

type Arguments = Record<string, StructValue>;

export interface ChromeEvent {
  pid: string;
  tid?: string;
  name: string;
  /** In microseconds. */
  ts: number;
  /** The phase: B and E for a span, I for an instant, b, n and e for a flow, C for a counter. */
  ph: string;
  /** An instant's scope: global, process or thread. */
  s?: "g" | "p" | "t";
  scope?: string;
  cat?: string;
  id?: number;
  args?: Arguments;
}

const STRUCT_FORMAT = "@pw_py_struct_fmt:";
const MAP_FORMAT = "@pw_py_map_fmt:";

const PHASES: Record<EventType, string> = {
  [EventType.INSTANT]: "I",
  [EventType.INSTANT_GROUP]: "I",
  [EventType.ASYNC_START]: "b",
  [EventType.ASYNC_STEP]: "n",
  [EventType.ASYNC_END]: "e",
  [EventType.DURATION_START]: "B",
  [EventType.DURATION_END]: "E",
  [EventType.DURATION_GROUP_START]: "B",
  [EventType.DURATION_GROUP_END]: "E",
};

const utf8 = new TextDecoder();

function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** The data is kept, so that a wrong format loses nothing. */
function unreadable(data: Uint8Array, why: string): Arguments {
  return { error: why, data: toHex(data) };
}

function unpackArguments(data: Uint8Array, layout: string, names?: string[]): Arguments {
  const struct = unpackStruct(layout, data);
  if (!struct) return unreadable(data, `"${layout}" is not a layout in Python's struct syntax`);
  if (struct.size === data.length)
    return Object.fromEntries(struct.values.map((value, at) => [names?.[at] ?? `data_${at}`, value]));
  return unreadable(data, `"${layout}" takes ${struct.size} bytes, and the event has ${data.length}`);
}

function argumentsOf(format: string, data: Uint8Array): Arguments {
  if (format.startsWith(STRUCT_FORMAT)) return unpackArguments(data, format.slice(STRUCT_FORMAT.length));
  if (!format.startsWith(MAP_FORMAT)) return { data: toHex(data) };
  const [, order, list] = /^([^{]*)\{([^{}]*)\}$/.exec(format.slice(MAP_FORMAT.length)) ?? [];
  const pairs = list?.split(",").map((pair) => pair.split(":").map((part) => part.trim()));
  if (!pairs?.every((pair) => pair.length === 2))
    return unreadable(data, `"${format}" needs its fields written as {name:code, name:code}`);
  const names = pairs.map(([name]) => name);
  return unpackArguments(data, order + pairs.map(([, code]) => code).join(""), names);
}

export function toChromeEvent({
  type,
  module,
  group,
  label,
  format,
  time,
  id,
  data,
}: TraceEvent): ChromeEvent {
  const event: ChromeEvent = { pid: module, name: label, ts: time, ph: PHASES[type] };
  if (type === EventType.INSTANT) event.s = "p";
  else event.tid = type === EventType.DURATION_START || type === EventType.DURATION_END ? label : group;
  if (type === EventType.INSTANT_GROUP) event.s = "t";
  if (hasTraceId(type)) Object.assign(event, { scope: group, cat: module, id, args: { id } });

  if (format === LABEL_FORMAT) event.name = utf8.decode(data);
  else if (format === GROUP_FORMAT) event.tid = utf8.decode(data);
  else if (format === COUNTER_FORMAT) {
    event.ph = "C";
    event.args = { [label]: data.reduceRight((high, byte) => high * 256 + byte, 0) };
  } else if (format !== undefined) event.args = argumentsOf(format, data);
  return event;
}
