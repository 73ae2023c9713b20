import { type ErrorStatus, Status, update } from "../../status/index.js";
import { guard } from "../security/guard.js";
import { AttOpcode, MAX_VALUE_LENGTH } from "./att.js";
import type { Database } from "./database.js";
import { writeValuePdu } from "./kernels.js";
import { INDICATE, NOTIFY } from "./subscriptions.js";
import type { LocalService, LocalServiceDelegate, PeerId } from "./types.js";

/** A published service, which has the attribute handles from `start` to `end`. */
export class Service implements LocalService {
  onWritable?: () => void;
  /** Undefined once the service has ended. */
  delegate: LocalServiceDelegate | undefined;
  /** Whether `onWritable` is owed. */
  isBlocked = false;
  /** Attribute handles, by the delegate's numbers. */
  readonly notifying: Record<number, number | undefined> = {};
  readonly indicating: Record<number, number | undefined> = {};
  readonly #database: Database;
  readonly start: number;
  readonly end: number;

  constructor(database: Database, delegate: LocalServiceDelegate, start: number, end: number) {
    this.#database = database;
    this.delegate = delegate;
    this.start = start;
    this.end = end;
  }

  notify(id: number, value: Uint8Array, peerId?: PeerId): Status {
    const handle = this.notifying[id];
    const length = value.length;
    if (!handle || !this.delegate || length > MAX_VALUE_LENGTH) return this.#refusal(handle);
    const bearers = this.#database.bearers;
    const count = bearers.length;
    let receivers = 0;
    // All are asked before any is sent to, so that a caller who tries again repeats nothing.
    for (let at = 0; at < count; at++) {
      const bearer = bearers[at];
      if (peerId !== undefined && peerId !== bearer.peerId) continue;
      if (!bearer.subscriptions.wants(handle, NOTIFY)) continue;
      if (length > bearer.maxValueLength) return Status.OUT_OF_RANGE;
      if (!bearer.link.hasRoom()) return this.#block();
      receivers |= 1 << at;
    }
    if (!receivers) return this.#isPaused(handle, peerId) ? this.#block() : this.#nobody(peerId);
    const pdu = this.#database.pdu;
    // It is written anew for each, since sending may wake another writer, which would use it too.
    for (let at = 0; receivers; at++, receivers >>= 1)
      if (receivers & 1)
        bearers[at].link.send(pdu, writeValuePdu(pdu, AttOpcode.NOTIFICATION, handle, value));
    return Status.OK;
  }

  indicate(id: number, value: Uint8Array, peerId?: PeerId): Promise<Status> {
    const handle = this.indicating[id];
    if (handle === undefined || !this.delegate || value.length > MAX_VALUE_LENGTH)
      return Promise.resolve(this.#refusal(handle));
    const receivers = this.#database.bearers.filter(
      (bearer) => (peerId ?? bearer.peerId) === bearer.peerId && bearer.subscriptions.wants(handle, INDICATE),
    );
    if (!receivers.length) return Promise.resolve(this.#nobody(peerId));
    return Promise.all(receivers.map((bearer) => bearer.indications.send(handle, value))).then((results) =>
      results.reduce((first, next) => update(first, next)),
    );
  }

  close(): void {
    if (!this.delegate) return;
    this.delegate = undefined;
    this.#database.remove(this);
  }

  /** Ends the service against its owner's will. */
  fail(error: ErrorStatus): void {
    const { delegate } = this;
    this.close();
    guard(() => delegate?.onError?.(error));
  }

  #block(): Status {
    this.isBlocked = true;
    return Status.UNAVAILABLE;
  }

  /** Of a peer that was passed over: whether it is subscribed, but has yet to learn that the table changed. */
  #isPaused(handle: number, peerId: PeerId | undefined): boolean {
    return (
      peerId !== undefined &&
      ((this.#database.bearer(peerId)?.subscriptions.bits(handle) ?? 0) & NOTIFY) !== 0
    );
  }

  #refusal(handle: number | undefined): Status {
    if (!this.delegate) return Status.FAILED_PRECONDITION;
    return handle === undefined ? Status.INVALID_ARGUMENT : Status.OUT_OF_RANGE;
  }

  #nobody(peerId: PeerId | undefined): Status {
    if (peerId === undefined) return Status.OK;
    return this.#database.bearer(peerId) ? Status.FAILED_PRECONDITION : Status.NOT_FOUND;
  }
}
