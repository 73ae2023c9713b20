// Records that survive a cut write: each is kept twice, between a version and a CRC-32.
// docs/bluetooth-peripheral.md gives the format.
import { readUint32, writeUint32 } from "../../bytes/integers.js";
import { crc32 } from "../../hdlc/kernels.js";
import { type Result, Status, isOk, statusOf } from "../../status/index.js";
import { concatBytes, isSameBytes } from "./octets.js";
import type { KeyValueStorage } from "./storage.js";

const VERSION = 1;
const CRC_SIZE = 4;

function copiesOf(name: string): [main: string, spare: string] {
  return [`${name}-a`, `${name}-b`];
}

/** A copy that is damaged counts as missing. */
function readCopy(storage: KeyValueStorage, key: string): Result<Uint8Array> {
  const copy = storage.read(key);
  if (!isOk(copy)) return copy;
  const end = copy.length - CRC_SIZE;
  if (end < 1 || crc32(copy, 0, end) >>> 0 !== readUint32(copy, end)) return Status.NOT_FOUND;
  return copy[0] === VERSION ? copy.subarray(1, end) : Status.UNIMPLEMENTED;
}

/**
 * The record's body, or:
 *
 * - NOT_FOUND: no whole copy exists.
 * - UNIMPLEMENTED: a later version of the format wrote it. Leave it alone.
 * - INTERNAL: the storage failed. Leave it alone.
 */
export function readRecord(storage: KeyValueStorage, name: string): Result<Uint8Array> {
  const [main, spare] = copiesOf(name);
  const body = readCopy(storage, main);
  return body === Status.NOT_FOUND ? readCopy(storage, spare) : body;
}

/** Wherever this is cut, `readRecord` gives the old body or the new one. Returns the storage's status. */
export function writeRecord(storage: KeyValueStorage, name: string, body: Uint8Array): Status {
  const keys = copiesOf(name);
  const old = readCopy(storage, keys[0]);
  if (isOk(old) && isSameBytes(old, body)) return Status.OK;
  const copy = concatBytes([VERSION], body, new Uint8Array(CRC_SIZE));
  writeUint32(copy, copy.length - CRC_SIZE, crc32(copy, 0, copy.length - CRC_SIZE));
  // The copy that a reader would use now is written last.
  const [first, second] = statusOf(old) === Status.NOT_FOUND ? keys : keys.reverse();
  return storage.write(first, copy) || storage.write(second, copy);
}

/** Returns the storage's status. */
export function removeRecord(storage: KeyValueStorage, name: string): Status {
  const [main, spare] = copiesOf(name);
  return storage.remove(spare) || storage.remove(main);
}
