import type { KeyValueStorage } from "../../../../modules/bluetooth/security/index.js";
import {
  type ErrorStatus,
  type Result,
  Status,
  type StatusWithSize,
  isOk,
  sizeOf,
} from "../../../../modules/status/index.js";

declare function native<Kernel>(name: string): Kernel;

const read: (key: string, buffer: Uint8Array) => StatusWithSize = native("redroot_esp_storage_read");
const write: (key: string, value: Uint8Array) => Status = native("redroot_esp_storage_write");

const storage: KeyValueStorage = Object.freeze<KeyValueStorage>({
  read(key): Result<Uint8Array> {
    const found = read(key, new Uint8Array(0));
    if (!isOk(found)) return found as ErrorStatus;
    const value = new Uint8Array(sizeOf(found));
    return read(key, value) === found ? value : Status.INTERNAL;
  },
  write,
  remove(key): Status {
    const status = write(key, new Uint8Array(0));
    return status === Status.OK || status === Status.NOT_FOUND ? Status.OK : Status.INTERNAL;
  },
});

/** Records in the "redroot" namespace of the `nvs` partition, which survive flashing an app. */
export function openStorage(): KeyValueStorage | undefined {
  return storage;
}
