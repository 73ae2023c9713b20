// The portable twin of native/redroot_console.c.
import { readUint16, readUint32, writeUint32 } from "../bytes/integers.js";
import { copyBytes } from "../bytes/kernels.js";
import { varintSize, writeVarint } from "../bytes/varint.js";
import { KIND, Kind, MESSAGE, METADATA, SIZE, TIME } from "../log/layout.js";
import { FLAGS_MASK, FLAGS_SHIFT, LEVEL_MASK, MODULE_SHIFT } from "../log/metadata.js";
import { RpcPacket } from "../rpc/packet.js";
import { tagOf } from "../rpc/protobuf.js";
import { wholeTicks } from "../trace/clock.js";
import { isKept } from "./filter-rules.js";
import { BATCH_HEAD_SIZE, BATCH_TAIL_SIZE, MAX_ENTRY_OVERHEAD } from "./layout.js";
import { CURSOR_SIZE, NEXT_RECORD, SEQUENCE, TIME_FORMAT } from "./layout.js";
import { LogEntries, LogEntry, TimeFormat } from "./protocol.js";

const TAGS = Object.freeze({
  payload: tagOf(RpcPacket, "payload"),
  entry: tagOf(LogEntries, "entries"),
  sequence: tagOf(LogEntries, "firstEntrySequenceId"),
  timeFormat: tagOf(LogEntries, "timeFormat"),
  message: tagOf(LogEntry, "message"),
  lineLevel: tagOf(LogEntry, "lineLevel"),
  flags: tagOf(LogEntry, "flags"),
  timestamp: tagOf(LogEntry, "timestamp"),
  delta: tagOf(LogEntry, "timeSinceLastEntry"),
  dropped: tagOf(LogEntry, "dropped"),
  module: tagOf(LogEntry, "module"),
});
/** The low bits of the metadata word are already pw_log's `line_level`. */
const LINE_LEVEL_MASK = (1 << FLAGS_SHIFT) - 1;
const MAX_BATCH_SIZE = 0x3fff;

/** Writes nothing for 0, as protobuf does. */
function writeNumber(packet: Uint8Array, at: number, tag: number, value: number): number {
  return value ? writeVarint(packet, writeVarint(packet, at, tag), value) : at;
}

function writeBytes(
  packet: Uint8Array,
  at: number,
  tag: number,
  source: Uint8Array,
  start: number,
  end: number,
): number {
  at = writeVarint(packet, writeVarint(packet, at, tag), end - start);
  copyBytes(packet, at, source, start, end);
  return at + end - start;
}

/** Writes all of an entry but its time. */
function writeFields(
  packet: Uint8Array,
  at: number,
  records: Uint8Array,
  record: number,
  format: number,
): number {
  const metadata = readUint32(records, record + METADATA);
  if (records[record + KIND] === Kind.LOSS) return writeNumber(packet, at, TAGS.dropped, metadata);
  let start = record + MESSAGE;
  const end = start + records[record + SIZE];
  if (records[record + KIND] === Kind.TEXT && start < end) {
    const name = start + 1;
    start = Math.min(name + records[start], end);
    at = writeBytes(packet, at, TAGS.module, records, name, start);
  } else if (format !== TimeFormat.MICROSECOND_DELTAS && metadata >>> MODULE_SHIFT) {
    packet[at++] = TAGS.module;
    packet[at++] = 4;
    writeUint32(packet, at, metadata >>> MODULE_SHIFT);
    at += 4;
  }
  at = writeBytes(packet, at, TAGS.message, records, start, end);
  at = writeNumber(packet, at, TAGS.lineLevel, metadata & LINE_LEVEL_MASK);
  return writeNumber(packet, at, TAGS.flags, (metadata >> FLAGS_SHIFT) & FLAGS_MASK);
}

/**
 * Appends to the RPC packet that ends at `start` a LogEntries payload, of as many of the log ring's records in
 * `records[from..to)` as fit and the rules keep, and updates the cursor. Returns the packet's new end, which
 * is `start` if there is no entry. Throws a RangeError for a bad range or a record that overruns it.
 */
export function encodeLogBatch(
  packet: Uint8Array,
  start: number,
  cursor: Uint8Array,
  rules: Uint8Array,
  records: Uint8Array,
  from: number,
  to: number,
): number {
  if (
    from < 0 ||
    to < from ||
    to > records.length ||
    start < 0 ||
    start > packet.length ||
    cursor.length < CURSOR_SIZE
  )
    throw new RangeError("range is outside the bytes");
  const view = new DataView(records.buffer, records.byteOffset, records.length);
  const format = cursor[TIME_FORMAT];
  const firstId = readUint32(cursor, SEQUENCE);
  const body = start + BATCH_HEAD_SIZE;
  const limit = Math.min(packet.length, body + MAX_BATCH_SIZE) - BATCH_TAIL_SIZE - MAX_ENTRY_OVERHEAD;
  let at = body;
  let count = 0;
  let previous = Infinity;
  for (; from < to; from += MESSAGE + records[from + SIZE]) {
    if (from + MESSAGE + records[from + SIZE] > to) throw new RangeError("the log ring is damaged");
    const isLoss = records[from + KIND] === Kind.LOSS;
    const level = records[from + METADATA] & LEVEL_MASK;
    const flags = readUint16(records, from + METADATA) >> FLAGS_SHIFT;
    if (!isLoss && !isKept(rules, level, flags, readUint16(records, from + METADATA + 2))) continue;
    if (at + records[from + SIZE] > limit) break;

    let time = wholeTicks(view.getFloat64(from + TIME, true));
    if (format === TimeFormat.MILLISECONDS) time = (time - (time % 1000)) / 1000;
    const isDelta = format === TimeFormat.MICROSECOND_DELTAS && time >= previous;
    const fields = at + 2;
    let end = writeFields(packet, fields, records, from, format);
    packet[end++] = isDelta ? TAGS.delta : TAGS.timestamp;
    end = writeVarint(packet, end, isDelta ? time - previous : time);
    previous = time;
    // The fields were written as if their size took one byte, which it nearly always does.
    if (varintSize(end - fields) > 1) packet.copyWithin(fields + 1, fields, end);
    packet[at] = TAGS.entry;
    at = writeVarint(packet, at + 1, end - fields) + end - fields;
    if (!isLoss) count++;
  }
  writeUint32(cursor, NEXT_RECORD, from);
  if (at === body) return start;
  writeUint32(cursor, SEQUENCE, firstId + count);
  at = writeNumber(packet, at, TAGS.sequence, firstId);
  at = writeNumber(packet, at, TAGS.timeFormat, format & 0x7f);
  packet[start] = TAGS.payload;
  packet[start + 1] = (at - body) | 0x80;
  packet[start + 2] = (at - body) >> 7;
  return at;
}
