// What pw_log_tokenized sends beside a message, and the text that it hashes.
import { hash } from "../tokenizer/hash.js";

export const Level = Object.freeze({ DEBUG: 1, INFO: 2, WARN: 3, ERROR: 4, CRITICAL: 5, FATAL: 7 } as const);
export type Level = (typeof Level)[keyof typeof Level];

/** Three-letter names, by level. */
export const LEVEL_LABELS: readonly string[] = Object.freeze([
  "???",
  "DBG",
  "INF",
  "WRN",
  "ERR",
  "CRT",
  "???",
  "FTL",
]);

// The metadata word, from the low bits up: level, line, flags, module token.
export const LEVEL_MASK = 7;
export const LINE_SHIFT = 3;
export const LINE_MASK = 0x7ff;
export const FLAGS_SHIFT = 14;
export const FLAGS_MASK = 3;
export const MODULE_SHIFT = 16;

/** The token database domain that holds module names. */
export const MODULE_DOMAIN = "pw_log_module_names";

export function moduleToken(name: string): number {
  return hash(name) & 0xffff;
}

/** A level past 7 saturates, a line past 2047 becomes 0, and flags keep their two low bits. */
export function packMetadata(level: number, line: number, flags: number, module: number): number {
  return (
    Math.min(Math.max(level, 0), LEVEL_MASK) |
    ((line > LINE_MASK ? 0 : line) << LINE_SHIFT) |
    ((flags & FLAGS_MASK) << FLAGS_SHIFT) |
    (module << MODULE_SHIFT)
  );
}

// A log's token stands for `■msg♦FORMAT■module♦NAME■file♦PATH■function♦NAME`.
export const FIELD_START = "■";
export const FIELD_SEPARATOR = "♦";
