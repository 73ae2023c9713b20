import { readUint16 } from "../../bytes/integers.js";
import type { Clock } from "../../clock/index.js";
import { Status } from "../../status/index.js";
import type { BluetoothCrypto } from "../security/crypto.js";
import { guard, reportFault, reportRejection } from "../security/guard.js";
import { LAST_HANDLE } from "./att.js";
import type { Bearer } from "./bearer.js";
import { hashTable } from "./hash.js";
import { type IncludedService, checkService, layOut } from "./layout.js";
import { Service } from "./service.js";
import { AttributeTable, AttributeType } from "./table.js";
import type { LocalService, LocalServiceDelegate, LocalServiceInfo, PeerId } from "./types.js";

/** What the services and the peers of one server share. */
export class Database {
  readonly table = new AttributeTable();
  // Replaced and never changed, so that a callback cannot upset a loop over them.
  services: readonly Service[] = [];
  bearers: readonly Bearer[] = [];
  readonly clock: Clock;
  /** Where a notification or an indication is put together. Its length is the server's MTU. */
  readonly pdu: Uint8Array;
  /** The handle of the Service Changed characteristic. */
  serviceChanged = 0;
  readonly #crypto: BluetoothCrypto | undefined;
  #hash: Uint8Array | undefined;
  #turn = 0;

  constructor(clock: Clock, mtu: number, crypto: BluetoothCrypto | undefined) {
    this.clock = clock;
    this.pdu = new Uint8Array(mtu);
    this.#crypto = crypto;
  }

  /** The Database Hash, if there is crypto to make it with. */
  get hash(): Uint8Array | undefined {
    return (this.#hash ??= this.#crypto && hashTable(this.table, this.#crypto));
  }

  bearer(peerId: PeerId): Bearer | undefined {
    const bearers = this.bearers;
    for (let at = 0; at < bearers.length; at++)
      if (bearers[at].peerId === peerId && !bearers[at].isClosed) return bearers[at];
    return undefined;
  }

  /** The service that has this handle, which must be in use. */
  owner(handle: number): Service {
    const services = this.services;
    let at = 0;
    while (handle < services[at].start || handle > services[at].end) at++;
    return services[at];
  }

  add(info: LocalServiceInfo, delegate: LocalServiceDelegate): Service {
    const includes = (info.includes ?? []).map((service) => this.#included(service));
    const count = checkService(info, includes, delegate);
    const start = this.table.findRoom(count);
    const end = start + count - 1;
    if (end > LAST_HANDLE)
      throw new RangeError(`there are no ${count} free handles for service ${info.uuid}`);
    const service = new Service(this, delegate, start, end);
    this.table.grow(end);
    layOut(info, includes, start, (handle, attribute) => {
      this.table.set(handle, attribute);
      const characteristic = info.characteristics.find((each) => each.handle === attribute.id);
      if (characteristic?.notify) service.notifying[characteristic.handle] = handle;
      if (characteristic?.indicate) service.indicating[characteristic.handle] = handle;
    });
    this.services = [...this.services, service];
    this.#changed(service);
    for (const { peerId, mtu, isClosed } of this.bearers)
      if (!isClosed) guard(() => service.delegate?.mtuUpdate?.(peerId, mtu));
    return service;
  }

  remove(service: Service): void {
    const orphans = this.services.filter((other) => this.#includes(other, service));
    this.services = this.services.filter((other) => other !== service);
    this.table.clear(service.start, service.end);
    this.#changed(service);
    for (const orphan of orphans) orphan.fail(Status.FAILED_PRECONDITION);
  }

  /** Calls `onWritable` where it is owed. Services take turns to go first, so that none starves the rest. */
  wakeWriters(): void {
    const services = this.services;
    const first = (this.#turn = (this.#turn + 1) % (services.length || 1));
    for (let count = 0; count < services.length; count++) {
      const service = services[(first + count) % services.length];
      if (!service.isBlocked || !service.delegate) continue;
      service.isBlocked = false;
      try {
        reportRejection(service.onWritable?.());
      } catch (error) {
        reportFault(error);
      }
    }
  }

  #changed({ start, end }: Service): void {
    this.#hash = undefined;
    for (const bearer of this.bearers) bearer.onTableChanged(start, end);
  }

  #included(given: LocalService<never>): IncludedService {
    const service = this.services.find((each) => each === given);
    if (!service) throw new RangeError("an included service must be published on the same server first");
    return { start: service.start, end: service.end, uuid: this.table.data(service.start) };
  }

  #includes(outer: Service, inner: Service): boolean {
    for (let handle = outer.start + 1; this.table.shortType(handle) === AttributeType.INCLUDE; handle++)
      if (readUint16(this.table.data(handle), 0) === inner.start) return true;
    return false;
  }
}
