// The portable twins of native/redroot_trace.c.
import { writeUint32 } from "../bytes/integers.js";
import { encodeUtf8 } from "../bytes/utf8.js";
import { MAX_HEADER_SIZE } from "./format.js";
import { DROPPED, LABEL_SIZE, MAX_DATA_SIZE, SCRATCH } from "./layout.js";
import type { TraceRing } from "./ring.js";

/** Bytes as they are, a string as a label, or a number as a counter. */
export type EventData = Uint8Array | string | number | undefined;

const COUNTER_SIZE = 4;

/**
 * Writes an event's data at `target[offset]`, and returns its size, or -1 if that is over `room`. A string
 * is cut to `labelSize`, between characters. Any other kind of value is no data. Throws a RangeError if
 * `target` lacks that room.
 */
export function writeData(
  target: Uint8Array,
  offset: number,
  room: number,
  labelSize: number,
  data: EventData,
): number {
  if (offset < 0 || room < 0 || labelSize < 0 || offset + room > target.length)
    throw new RangeError("range is outside the bytes");
  if (typeof data === "number") {
    if (room < COUNTER_SIZE) return -1;
    writeUint32(target, offset, data | 0);
    return COUNTER_SIZE;
  }
  if (typeof data === "string") {
    const text = encodeUtf8(data.split("\0", 1)[0]);
    let size = Math.min(text.length, labelSize, room);
    while (size > 0 && text[size] >> 6 === 2) size--;
    data = text.subarray(0, size);
  }
  if (!(ArrayBuffer.isView(data) && data instanceof Uint8Array) || !data.length) return 0;
  if (data.length > room) return -1;
  target.set(data, offset);
  return data.length;
}

/** What a compiled trace call becomes. `details` is `packDetails`'s word. */
export type RecordEvent = (
  this: TraceRing,
  token: number,
  details: number,
  id?: number,
  data?: EventData,
) => void;

/** The fast path: an event that no callback or sink will see goes straight into the ring. */
export const recordEvent: RecordEvent = function (token, details, id, data) {
  const { bytes, state } = this;
  const start = SCRATCH + 1 + MAX_HEADER_SIZE;
  const size = writeData(bytes, start, state[MAX_DATA_SIZE], state[LABEL_SIZE], data);
  if (size < 0) state[DROPPED]++;
  else this.append(this.encode(token, details, id, bytes, start, start + size));
};
