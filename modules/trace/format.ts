// pw_trace_tokenized's format. An event is a token, a varint time delta, a varint id if it is async, and
// then its data. In a file or a buffer, each event follows one byte that gives its size.

export const EventType = Object.freeze({
  INSTANT: 1,
  INSTANT_GROUP: 2,
  ASYNC_START: 3,
  ASYNC_STEP: 4,
  ASYNC_END: 5,
  DURATION_START: 6,
  DURATION_END: 7,
  DURATION_GROUP_START: 8,
  DURATION_GROUP_END: 9,
} as const);
export type EventType = (typeof EventType)[keyof typeof EventType];

export const TRACE_DOMAIN = "trace";
export const TOKEN_SIZE = 4;
/** A token, a 64-bit delta and a 32-bit id. */
export const MAX_HEADER_SIZE = 19;
/** Below 128, a size byte reads the same as the varint in Pigweed's ring. */
export const MAX_EVENT_SIZE = 127;

/** The most data in one event, unless the tracer's `maxDataSize` says otherwise. */
export const BUFFER_MAX_DATA_SIZE_BYTES = 32;
/** Pigweed's bound on what precedes the data. It allows for a 64-bit id, so it holds for either's events. */
export const BUFFER_MAX_HEADER_SIZE_BYTES = 24;
/** Room for any block that a sink gets, with the default `maxDataSize`. */
export const BUFFER_MAX_BLOCK_SIZE_BYTES = BUFFER_MAX_HEADER_SIZE_BYTES + BUFFER_MAX_DATA_SIZE_BYTES;

export const LABEL_FORMAT = "@pw_arg_label";
export const GROUP_FORMAT = "@pw_arg_group";
export const COUNTER_FORMAT = "@pw_arg_counter";

/** What opens each line of a trace that is dumped to the log. */
export const DUMP_PREFIX = "[TRACE]";

/** Everything about an event that is known at build time, and that its token stands for. */
export interface EventSite {
  readonly type: EventType;
  readonly flags: number;
  readonly module: string;
  readonly group: string;
  readonly label: string;
  /** How to read the data. An event without a format has none. */
  readonly format?: string;
}

export type EventKind = "instant" | "start" | "end";

/** A label alone selects the plain type, a group the group type, and an id the async type. */
export function eventType(kind: EventKind, hasGroup: boolean, hasId: boolean): EventType {
  if (kind === "instant")
    return hasId ? EventType.ASYNC_STEP : hasGroup ? EventType.INSTANT_GROUP : EventType.INSTANT;
  if (kind === "start")
    return hasId
      ? EventType.ASYNC_START
      : hasGroup
        ? EventType.DURATION_GROUP_START
        : EventType.DURATION_START;
  return hasId ? EventType.ASYNC_END : hasGroup ? EventType.DURATION_GROUP_END : EventType.DURATION_END;
}

export function hasTraceId(type: number): boolean {
  return type >= EventType.ASYNC_START && type <= EventType.ASYNC_END;
}

const SEPARATOR = "|";
const TYPE_NAMES: readonly string[] = Object.freeze(
  Object.keys(EventType).map((name) => `PW_TRACE_EVENT_TYPE_${name}`),
);

/** The text that is hashed. Throws a RangeError for a site that a decoder could not read back. */
export function siteText({ type, flags, module, group, label, format }: EventSite): string {
  if ((flags & 0xff) !== flags) throw new RangeError(`trace flags go from 0 to 255, not ${flags}`);
  const names = format === undefined ? [module, group, label] : [module, group, label, format];
  for (const name of names)
    if (name.includes(SEPARATOR)) throw new RangeError(`a trace name cannot contain "|": ${name}`);
  return [TYPE_NAMES[type - 1], flags, ...names].join(SEPARATOR);
}

/** Reads `siteText`'s text, or gives undefined. C++ may have left an expression as the flags, which reads as 0. */
export function parseSite(text: string): EventSite | undefined {
  const [typeName, flags, module, group, label, format] = text.split(SEPARATOR);
  const type = (TYPE_NAMES.indexOf(typeName) + 1) as EventType | 0;
  if (!type || label === undefined) return undefined;
  return { type, flags: Number(flags) || 0, module, group, label, format };
}

// What an event callback is told besides the token, packed into one small integer.
export const TYPE_MASK = 0xf;
export const FLAGS_SHIFT = 4;
export const MODULE_SHIFT = 12;

export function packDetails(type: EventType, flags: number, moduleToken: number): number {
  return type | (flags << FLAGS_SHIFT) | (moduleToken << MODULE_SHIFT);
}
