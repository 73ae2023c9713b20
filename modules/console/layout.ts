// What kernels.ts and native/redroot_console.c share with the services. Integers are little-endian.

// The cursor, by byte offset.
/** The sequence id of the next log. */
export const SEQUENCE = 0;
/** Set by a batch: where the first record that it left behind starts. */
export const NEXT_RECORD = 4;
export const TIME_FORMAT = 8;
export const CURSOR_SIZE = 9;

// A filter rule, by byte offset. The first rule that a record matches decides, and with none it is kept.
export const RULE_KEEPS = 0;
export const RULE_LEAST_LEVEL = 1;
/** If not 0, a record must have one of these flags. */
export const RULE_ANY_FLAGS = 2;
export const RULE_HAS_MODULE = 3;
export const RULE_MODULE = 4;
export const RULE_SIZE = 6;

/** The payload's tag, and its size as a varint of two bytes. */
export const BATCH_HEAD_SIZE = 3;
/** The sequence id and the time format. */
export const BATCH_TAIL_SIZE = 8;
/** The most that an entry adds to its record's message. */
export const MAX_ENTRY_OVERHEAD = 28;
