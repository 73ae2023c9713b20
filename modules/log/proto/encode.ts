// Makes `pw.log.LogEntry` messages one at a time, for a backend or a store of the app's own.
import { writeUint32 } from "../../bytes/integers.js";
import { encodeUtf8 } from "../../bytes/utf8.js";
import { type Message, encodeMessage } from "../../rpc/protobuf.js";
import { type StatusWithSize, statusWithSize } from "../../status/result.js";
import { Status } from "../../status/status.js";
import { LEVEL_BITMASK, LEVEL_BITS } from "../bits.js";
import type { LogRecord } from "../record.js";
import { LogEntry } from "../../rpc/log-entry.js";

const TOKEN_SIZE = 4;

/** An attribute that is absent, 0 or empty is left out of the entry, save the level and the time. */
interface Attributes {
  readonly level: number;
  /** From 0 to 2^53 - 1, in a unit that the reader knows. Pigweed's console takes it for milliseconds. */
  readonly timestamp: number;
  readonly line?: number;
  readonly flags?: number;
  readonly thread?: string;
}

export interface TextLog extends Attributes {
  readonly message: string;
  readonly module?: string;
  readonly file?: string;
}

export interface TokenizedLog extends Attributes {
  /** A token and its arguments, as from `tokenizeToBuffer`. */
  readonly message: Uint8Array;
  readonly moduleToken?: number;
}

/** An entry's `lineLevel`. It keeps the low 3 bits of the level, and the low 29 of the line. */
export function packLineLevel(line: number, level: number): number {
  return ((line << LEVEL_BITS) | (level & LEVEL_BITMASK)) >>> 0;
}

export function unpackLineLevel(lineLevel: number): { line: number; level: number } {
  return { line: lineLevel >>> LEVEL_BITS, level: lineLevel & LEVEL_BITMASK };
}

function textField(text: string | undefined): Uint8Array | undefined {
  return text ? encodeUtf8(text) : undefined;
}

function tokenField(token: number | undefined): Uint8Array | undefined {
  if (!token) return undefined;
  const bytes = new Uint8Array(TOKEN_SIZE);
  writeUint32(bytes, 0, token);
  return bytes;
}

function fieldsOf({
  level,
  line = 0,
  flags = 0,
  thread,
}: Omit<Attributes, "timestamp">): Message<typeof LogEntry> {
  return {
    lineLevel: packLineLevel(line, level),
    flags: flags >>> 0 || undefined,
    thread: textField(thread),
  };
}

function write(buffer: Uint8Array, timestamp: number, fields: Message<typeof LogEntry>): StatusWithSize {
  if (!(timestamp >= 0 && timestamp <= Number.MAX_SAFE_INTEGER)) return Status.INVALID_ARGUMENT;
  const entry = encodeMessage(LogEntry, { ...fields, timestamp: Math.floor(timestamp) });
  if (entry.length > buffer.length) return Status.RESOURCE_EXHAUSTED;
  buffer.set(entry);
  return statusWithSize(Status.OK, entry.length);
}

/**
 * Writes an entry of plain text at the start of `buffer`. After an error the buffer is as it was.
 * @returns OK and the size; RESOURCE_EXHAUSTED if it does not fit; INVALID_ARGUMENT for an empty message or a
 * time that is out of range.
 */
export function encodeLog(buffer: Uint8Array, log: TextLog): StatusWithSize {
  const [message, module, file] = [log.message, log.module, log.file].map(textField);
  if (!message) return Status.INVALID_ARGUMENT;
  return write(buffer, log.timestamp, { ...fieldsOf(log), message, module, file });
}

/** As `encodeLog`, for a tokenized message, which may be empty. */
export function encodeTokenizedLog(buffer: Uint8Array, log: TokenizedLog): StatusWithSize {
  const { message, moduleToken, timestamp } = log;
  return write(buffer, timestamp, { ...fieldsOf(log), message, module: tokenField(moduleToken) });
}

/**
 * As `encodeLog`, for any record that a backend reads: tokenized, text or a notice of loss. The time is in
 * milliseconds, unless `timestamp` gives another.
 */
export function encodeLogRecord(
  buffer: Uint8Array,
  record: LogRecord,
  timestamp: number = record.time / 1000,
): StatusWithSize {
  const { dropped } = record;
  if (dropped) return write(buffer, timestamp, { dropped });
  const module = record.isTokenized ? tokenField(record.moduleToken) : textField(record.module);
  return write(buffer, timestamp, { ...fieldsOf(record), message: record.message, module });
}
