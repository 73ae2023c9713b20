import type { Result, Status } from "../../status/index.js";

/**
 * Small named records that outlive a restart. A key is 1 to 15 characters from `a-z`, `0-9` and `-`, and a
 * value is 1 to 1,024 bytes. Calls are synchronous and never throw. A write that is cut short may damage its
 * own record, but no other.
 */
export interface KeyValueStorage {
  /** The value in a new array, NOT_FOUND, or INTERNAL. */
  read(key: string): Result<Uint8Array>;
  /** OK once the value is stored for good, RESOURCE_EXHAUSTED, or INTERNAL. */
  write(key: string, value: Uint8Array): Status;
  /** OK, also if there was no such record, or INTERNAL. */
  remove(key: string): Status;
}
