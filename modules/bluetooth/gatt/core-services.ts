// The services that every server has: GAP (Core Vol 3, Part C, section 12) and GATT (Part G, section 7).
import { AttError } from "./att.js";
import type { Database } from "./database.js";
import { valueFrom } from "./reads.js";
import type { CharacteristicInfo, LocalServiceDelegate, PeerId, ReadAnswer, WriteAnswer } from "./types.js";

const GAP_SERVICE = 0x1800;
const GATT_SERVICE = 0x1801;
// Each characteristic's UUID is also its number for the delegate.
const DEVICE_NAME = 0x2a00;
const APPEARANCE = 0x2a01;
const SERVICE_CHANGED = 0x2a05;
const CLIENT_SUPPORTED_FEATURES = 0x2b29;
const DATABASE_HASH = 0x2b2a;

function readable(uuid: number): CharacteristicInfo {
  return { handle: uuid, uuid, read: "open" };
}

export class CoreServices implements LocalServiceDelegate {
  name: Uint8Array = new Uint8Array(0);
  appearance = 0;
  readonly #database: Database;

  /** They come first and never move, since Service Changed must keep its handle for bonded peers. */
  constructor(database: Database, canHash: boolean) {
    this.#database = database;
    database.add({ uuid: GAP_SERVICE, characteristics: [readable(DEVICE_NAME), readable(APPEARANCE)] }, this);
    const characteristics: CharacteristicInfo[] = [
      { handle: SERVICE_CHANGED, uuid: SERVICE_CHANGED, indicate: "open" },
    ];
    if (canHash)
      characteristics.push(
        { ...readable(CLIENT_SUPPORTED_FEATURES), write: "open" },
        readable(DATABASE_HASH),
      );
    database.serviceChanged = database.add({ uuid: GATT_SERVICE, characteristics }, this).indicating[
      SERVICE_CHANGED
    ]!;
  }

  readValue(peerId: PeerId, uuid: number, offset: number): ReadAnswer {
    const { caching } = this.#database.bearer(peerId)!;
    if (uuid === DEVICE_NAME) return valueFrom(this.name, offset);
    if (uuid === APPEARANCE) return valueFrom(Uint8Array.of(this.appearance, this.appearance >> 8), offset);
    if (uuid === CLIENT_SUPPORTED_FEATURES) return valueFrom(Uint8Array.of(caching.features), offset);
    const { hash } = this.#database;
    if (!hash) return AttError.UNLIKELY_ERROR;
    caching.isWarned = true;
    return valueFrom(hash, offset);
  }

  writeValue(peerId: PeerId, _uuid: number, offset: number, value: Uint8Array): WriteAnswer {
    return offset ? AttError.INVALID_OFFSET : this.#database.bearer(peerId)!.caching.writeFeatures(value);
  }
}
