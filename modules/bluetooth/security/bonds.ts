// The keys of bonded peers. They stay in storage, and are read when a peer connects.
import { readUint32, writeUint32 } from "../../bytes/integers.js";
import { type Result, Status, isOk, update } from "../../status/index.js";
import { ADDRESS_SIZE, formatAddress, isResolvable } from "./address.js";
import type { BluetoothCrypto } from "./crypto.js";
import { concatBytes, isSameBytes } from "./octets.js";
import { readRecord, removeRecord, writeRecord } from "./records.js";
import type { KeyValueStorage } from "./storage.js";
import { KEY_SIZE, ah } from "./toolbox.js";

export const MAX_BONDS = 8;

// The body of a bond's record, in version 1.
const SERIAL = 0;
const FLAGS = 4;
const IDENTITY = 5;
const LTK = IDENTITY + ADDRESS_SIZE;
const IRK = LTK + KEY_SIZE;
const GATT_STATE = IRK + KEY_SIZE;
const AUTHENTICATED = 0x01;

/** In a resolvable address, after its type. */
const HASH = 1;
const PRAND = 4;

/** What a pairing gives. */
export interface Keys {
  readonly ltk: Uint8Array;
  readonly isAuthenticated: boolean;
}

export interface Identity {
  readonly address: Uint8Array;
  /** All zeros if the peer has none. */
  readonly irk: Uint8Array;
}

export class Bond implements Keys, Identity {
  readonly slot: number;
  readonly body: Uint8Array;

  constructor(slot: number, body: Uint8Array) {
    this.slot = slot;
    this.body = body;
  }

  /** A later pairing has a greater one. */
  get serial(): number {
    return readUint32(this.body, SERIAL);
  }

  get isAuthenticated(): boolean {
    return (this.body[FLAGS] & AUTHENTICATED) !== 0;
  }

  get address(): Uint8Array {
    return this.body.subarray(IDENTITY, LTK);
  }

  get ltk(): Uint8Array {
    return this.body.subarray(LTK, IRK);
  }

  get irk(): Uint8Array {
    return this.body.subarray(IRK, GATT_STATE);
  }

  get gattState(): Uint8Array {
    return this.body.subarray(GATT_STATE);
  }
}

function nameOf(slot: number): string {
  return `bond-${slot}`;
}

export class BondStore {
  readonly #storage: KeyValueStorage;
  readonly #crypto: BluetoothCrypto;

  constructor(storage: KeyValueStorage, crypto: BluetoothCrypto) {
    this.#storage = storage;
    this.#crypto = crypto;
  }

  /** The bond of the peer that uses this address, which may be a private one. */
  find(address: Uint8Array): Bond | undefined {
    for (let slot = 0; slot < MAX_BONDS; slot++) {
      const bond = this.#read(slot);
      if (isOk(bond) && this.#isOwner(bond, address)) return bond;
    }
    return undefined;
  }

  /** Oldest first. */
  list(): Bond[] {
    const bonds = this.#slots().filter((bond): bond is Bond => isOk(bond));
    return bonds.sort((a, b) => a.serial - b.serial);
  }

  /**
   * Stores a bond over the same peer's, or in a free slot, or else over the oldest. It never takes the place of
   * a stronger one, or any passer-by could wipe it.
   *
   * - PERMISSION_DENIED: the peer has an authenticated bond, and this one is not.
   * - RESOURCE_EXHAUSTED: every slot holds a stronger bond, or the storage is full.
   * - INTERNAL: the storage failed.
   */
  add(keys: Keys, { address, irk }: Identity): Result<Bond> {
    const bonds = this.list();
    const mayReplace = (bond: Bond): boolean => keys.isAuthenticated || !bond.isAuthenticated;
    const isSameKey = (bond: Bond): boolean => irk.some(Boolean) && isSameBytes(bond.irk, irk);
    const earlier = bonds.filter((bond) => isSameBytes(bond.address, address) || isSameKey(bond));
    if (!earlier.every(mayReplace)) return Status.PERMISSION_DENIED;
    const free = this.#slots().indexOf(Status.NOT_FOUND);
    const slot = earlier[0]?.slot ?? (free >= 0 ? free : bonds.find(mayReplace)?.slot);
    if (slot === undefined) return Status.RESOURCE_EXHAUSTED;
    const body = concatBytes(new Uint8Array(IDENTITY), address, keys.ltk, irk);
    writeUint32(body, SERIAL, (bonds.at(-1)?.serial ?? 0) + 1);
    body[FLAGS] = keys.isAuthenticated ? AUTHENTICATED : 0;
    const status = writeRecord(this.#storage, nameOf(slot), body);
    if (!isOk(status)) return status;
    for (const bond of earlier.slice(1)) removeRecord(this.#storage, nameOf(bond.slot));
    return new Bond(slot, body);
  }

  /** OK, NOT_FOUND if the bond has been removed or replaced since, or the storage's error. */
  saveGattState(bond: Bond, state: Uint8Array): Status {
    const stored = this.#read(bond.slot);
    if (!isOk(stored)) return stored;
    if (!isSameBytes(stored.ltk, bond.ltk)) return Status.NOT_FOUND;
    return writeRecord(
      this.#storage,
      nameOf(bond.slot),
      concatBytes(bond.body.subarray(0, GATT_STATE), state),
    );
  }

  /** Removes one bond, or without `address` every one. Gives OK, NOT_FOUND or the storage's error. */
  remove(address?: string): Status {
    let status: Status = address === undefined ? Status.OK : Status.NOT_FOUND;
    for (const [slot, bond] of this.#slots().entries()) {
      if (address === undefined) status = update(status, removeRecord(this.#storage, nameOf(slot)));
      else if (isOk(bond) && formatAddress(bond.address) === address)
        return removeRecord(this.#storage, nameOf(slot));
    }
    return status;
  }

  #slots(): Result<Bond>[] {
    return Array.from({ length: MAX_BONDS }, (_, slot) => this.#read(slot));
  }

  #read(slot: number): Result<Bond> {
    const body = readRecord(this.#storage, nameOf(slot));
    if (!isOk(body)) return body;
    return body.length < GATT_STATE ? Status.NOT_FOUND : new Bond(slot, body);
  }

  /** Core Vol 6, Part B, 1.3.2.3. */
  #isOwner(bond: Bond, address: Uint8Array): boolean {
    if (isSameBytes(bond.address, address)) return true;
    if (!isResolvable(address) || !bond.irk.some(Boolean)) return false;
    try {
      return isSameBytes(ah(this.#crypto, bond.irk, address.subarray(PRAND)), address.subarray(HASH, PRAND));
    } catch {
      return false;
    }
  }
}
