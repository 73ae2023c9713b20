// One peer's Client Characteristic Configurations. Core Vol 3, Part G, 3.3.3.3.
import { readUint16 } from "../../bytes/integers.js";
import { guard } from "../security/guard.js";
import { AttError } from "./att.js";
import type { Bearer } from "./bearer.js";
import { CONFIGURATION_OFFSET, DECLARATION_OFFSET, Property } from "./layout.js";
import { Access, Kind } from "./table.js";

export const NOTIFY = 1;
export const INDICATE = 2;
const CONFIGURATION_SIZE = 2;

/** This many fit in a bond's record. */
const MAX_SUBSCRIPTIONS = 128;
/** A saved subscription: the value's handle, the bits, and the characteristic's fingerprint. */
const SAVED_BITS = 2;
const SAVED_FINGERPRINT = 3;
const SAVED_SIZE = 5;

export class Subscriptions {
  /** While the peer's idea of the table is stale, it hears of nothing but Service Changed. */
  isPaused = false;
  readonly #bearer: Bearer;
  /** By the handle of the value. An entry of 0 remembers that the peer turned it off itself. */
  readonly #bits: Record<number, number | undefined> = {};
  /** Changes that the delegates have yet to hear of. */
  #unreported: number[] = [];
  /** Saved subscriptions to characteristics that are not published, or not yet. */
  #dormant: Uint8Array[] = [];

  constructor(bearer: Bearer) {
    this.#bearer = bearer;
  }

  bits(handle: number): number {
    return this.#bits[handle] ?? 0;
  }

  wants(handle: number, bit: number): boolean {
    if (this.isPaused && handle !== this.#bearer.database.serviceChanged) return false;
    return ((this.#bits[handle] ?? 0) & bit) !== 0;
  }

  /** Takes the peer's write to the configuration of the value at `handle`. `report` must follow. */
  write(handle: number, offset: number, value: Uint8Array): AttError | undefined {
    if (offset > 0) return AttError.INVALID_OFFSET;
    if (value.length !== CONFIGURATION_SIZE) return AttError.INVALID_ATTRIBUTE_VALUE_LENGTH;
    const bits = value[0] & (NOTIFY | INDICATE);
    if (bits & ~this.#offered(handle)) return AttError.CCC_IMPROPERLY_CONFIGURED;
    if (bits && !this.bits(handle) && this.#active().length >= MAX_SUBSCRIPTIONS)
      return AttError.INSUFFICIENT_RESOURCES;
    this.#set(handle, bits);
    this.#bearer.link.onStateChanged();
    return undefined;
  }

  /** Tells the delegates of what has changed. It comes after the response, which notifications must follow. */
  report(): void {
    if (!this.#unreported.length) return;
    const { database, peerId } = this.#bearer;
    for (let handle; (handle = this.#unreported.shift());) {
      const { delegate } = database.owner(handle);
      const id = database.table.id(handle);
      const bits = this.bits(handle);
      guard(() =>
        delegate?.characteristicConfiguration?.(peerId, id, !!(bits & NOTIFY), !!(bits & INDICATE)),
      );
    }
    database.wakeWriters();
  }

  /** Turns off every subscription, or those that the link is no longer secure enough for. */
  drop(which: "all" | "forbidden"): void {
    for (const handle of this.#active())
      if (which === "all" || !this.#isAllowed(handle)) this.#set(handle, 0);
    this.report();
  }

  /** Forgets, without a report, the subscriptions to a range that has changed hands. */
  forget(start: number, end: number): void {
    for (let handle = start; handle <= end; handle++) Reflect.deleteProperty(this.#bits, handle);
    this.#unreported = this.#unreported.filter((handle) => handle < start || handle > end);
    // Later, so that the delegate of a new service already holds the service when it hears.
    if (this.#dormant.length) void Promise.resolve().then(() => this.#wake());
  }

  save(): number[] {
    const active = this.#active().map((handle) => {
      const fingerprint = this.#fingerprint(handle);
      return [handle, handle >> 8, this.bits(handle), fingerprint, fingerprint >> 8];
    });
    return [...active, ...this.#dormant].slice(0, MAX_SUBSCRIPTIONS).flatMap((entry) => [...entry]);
  }

  restore(saved: Uint8Array): void {
    this.#dormant = [];
    for (let at = 0; at + SAVED_SIZE <= saved.length; at += SAVED_SIZE)
      this.#dormant.push(saved.slice(at, at + SAVED_SIZE));
    this.#wake();
  }

  /** A saved subscription holds only while its handle names the same characteristic. */
  #wake(): void {
    if (this.#bearer.isClosed) return;
    const { table } = this.#bearer.database;
    this.#dormant = this.#dormant.filter((entry) => {
      const handle = readUint16(entry, 0);
      if (table.kind(handle) === Kind.NONE) return true;
      const isSame =
        table.kind(handle + CONFIGURATION_OFFSET) === Kind.CONFIGURATION &&
        readUint16(entry, SAVED_FINGERPRINT) === this.#fingerprint(handle);
      if (isSame && this.#isAllowed(handle) && this.#bits[handle] === undefined)
        this.#set(handle, entry[SAVED_BITS] & this.#offered(handle));
      return false;
    });
    this.report();
  }

  #set(handle: number, bits: number): void {
    if (bits !== this.bits(handle) && !this.#unreported.includes(handle)) this.#unreported.push(handle);
    this.#bits[handle] = bits;
  }

  #active(): number[] {
    return Object.keys(this.#bits)
      .map(Number)
      .filter((handle) => this.#bits[handle]);
  }

  #isAllowed(handle: number): boolean {
    return !this.#bearer.refusal(handle + CONFIGURATION_OFFSET, Access.WRITE);
  }

  #offered(handle: number): number {
    const properties = this.#bearer.database.table.data(handle + DECLARATION_OFFSET)[0];
    return (properties & Property.NOTIFY ? NOTIFY : 0) | (properties & Property.INDICATE ? INDICATE : 0);
  }

  /** 16 bits from the UUIDs of the service and the characteristic. */
  #fingerprint(handle: number): number {
    const { database } = this.#bearer;
    const uuids = [...database.table.data(database.owner(handle).start), ...database.table.type(handle)];
    return uuids.reduce((sum, byte) => (sum * 257 + byte) % 65521, 0);
  }
}
