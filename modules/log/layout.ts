// The log ring's memory, which kernels.ts and native/redroot_log.c both write: some 32-bit words of state,
// then the records. It never leaves the device, so the words are in the processor's byte order.

/** Where the next record goes. */
export const WRITE = 0;
/** A record may start below this offset. At or past it, a kernel first asks the ring to `makeRoom`. */
export const LIMIT = 1;
/** Records of this level and above are handed to the backend at once. */
export const FLUSH_LEVEL = 2;
/** Non-zero when the ring's clock is the platform's, which native code can read for itself. */
export const HAS_PLATFORM_CLOCK = 3;
export const DEFAULT_LEVEL = 4;
/** The number of module levels that follow. Each is a metadata word with a module and its least level. */
export const MODULE_COUNT = 5;
export const MODULE_LEVELS = 6;
export const MAX_MODULE_LEVELS = 16;
export const STATE_WORDS = MODULE_LEVELS + MAX_MODULE_LEVELS;
export const FIRST_RECORD = STATE_WORDS * 4;

// A record, by byte offset. Its fields are little-endian.
/** The size of the message. */
export const SIZE = 0;
export const KIND = 1;
/** The metadata word; in a loss notice, the number of records lost. */
export const METADATA = 2;
/** Microseconds, as a float64. */
export const TIME = 6;
export const MESSAGE = 14;

/** A TEXT message is the size of the module's name, the name, then the text. A LOSS has no message. */
export const Kind = Object.freeze({ TOKENIZED: 0, TEXT: 1, LOSS: 2 } as const);

/** Holds any 14 numbers, or a string of the longest size and 6 numbers. */
export const MAX_MESSAGE_SIZE = 192;
export const MAX_RECORD_SIZE = MESSAGE + MAX_MESSAGE_SIZE;
