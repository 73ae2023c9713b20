import type { Alarm } from "../../clock/index.js";
import { guard } from "../security/guard.js";
import {
  AttError,
  AttOpcode,
  DEFAULT_MTU,
  LAST_HANDLE,
  type Steps,
  VALUE_HEADER_SIZE,
  isRequest,
} from "./att.js";
import { CACHING_STATE_SIZE, Caching } from "./caching.js";
import type { Database } from "./database.js";
import { Indications } from "./indications.js";
import type { LongRead } from "./reads.js";
import { answerRequest } from "./requests.js";
import { Subscriptions } from "./subscriptions.js";
import { Access, Kind, LEVELS, NEVER, OPEN } from "./table.js";
import type { AttBearer, AttLink, PeerId, Security } from "./types.js";
import { type PreparedWrite, writeCommand } from "./writes.js";

/** Short of the peer's own 30 s, after which it would have to disconnect. */
const ANSWER_TIMEOUT_MS = 25_000;

/** The server's end of one connection. */
export class Bearer implements AttBearer {
  readonly database: Database;
  readonly link: AttLink;
  readonly peerId: PeerId;
  readonly subscriptions: Subscriptions = new Subscriptions(this);
  readonly indications: Indications = new Indications(this);
  readonly caching: Caching = new Caching(this);
  mtu = DEFAULT_MTU;
  maxValueLength = DEFAULT_MTU - VALUE_HEADER_SIZE;
  longRead: LongRead | undefined;
  preparedWrites: PreparedWrite[] = [];
  isClosed = false;
  #level = OPEN;
  #hasKey = false;
  /** The request that is being answered. A peer may have only one. */
  #request: Steps<Uint8Array> | undefined;
  #deadline: Alarm | undefined;

  constructor(database: Database, link: AttLink, peerId: PeerId) {
    this.database = database;
    this.link = link;
    this.peerId = peerId;
  }

  receive(pdu: Uint8Array): void {
    if (this.isClosed || !pdu.length) return;
    const opcode = pdu[0];
    if (opcode === AttOpcode.WRITE_COMMAND) writeCommand(this, pdu);
    else if (opcode === AttOpcode.CONFIRMATION) this.indications.confirm();
    // The peer may be a server too, and would drop the link if its indication went unconfirmed.
    else if (opcode === AttOpcode.INDICATION) this.link.send(Uint8Array.of(AttOpcode.CONFIRMATION), 1);
    else if (isRequest(opcode) && !this.#request) {
      this.#request = answerRequest(this, new Uint8Array(pdu));
      this.#proceed(this.#request.next());
    }
  }

  resume(): void {
    this.database.wakeWriters();
  }

  /** Why the peer may not do this, if it may not. Core Vol 3, Part C, 10.3.1. */
  refusal(handle: number, access: Access): AttError | undefined {
    const { table } = this.database;
    if (table.kind(handle) === Kind.NONE) return AttError.INVALID_HANDLE;
    const needed = table.permission(handle, access);
    if (needed <= this.#level) return undefined;
    if (needed === NEVER)
      return access === Access.READ ? AttError.READ_NOT_PERMITTED : AttError.WRITE_NOT_PERMITTED;
    const couldEncrypt = this.#level === OPEN && this.#hasKey;
    return couldEncrypt ? AttError.INSUFFICIENT_ENCRYPTION : AttError.INSUFFICIENT_AUTHENTICATION;
  }

  setSecurity(security: Security, hasKey: boolean): void {
    this.#level = Math.max(OPEN, LEVELS.indexOf(security));
    this.#hasKey = hasKey;
    this.subscriptions.drop("forbidden");
  }

  saveState(): Uint8Array {
    return Uint8Array.from([...this.caching.save(), ...this.subscriptions.save()]);
  }

  restoreState(state: Uint8Array): void {
    if (this.isClosed || state.length < CACHING_STATE_SIZE) return;
    const hasChanged = this.caching.restore(state);
    this.subscriptions.restore(state.subarray(CACHING_STATE_SIZE));
    if (hasChanged) this.caching.onTableChanged(1, LAST_HANDLE);
  }

  /** The handles from `start` to `end` have been given out or taken back. */
  onTableChanged(start: number, end: number): void {
    this.longRead = undefined;
    for (const write of this.preparedWrites) write.isStale ||= write.handle >= start && write.handle <= end;
    this.subscriptions.forget(start, end);
    this.indications.forget(start, end);
    this.caching.onTableChanged(start, end);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.#deadline?.close();
    this.#deadline = this.#request = this.longRead = undefined;
    this.preparedWrites = [];
    this.indications.close();
    // It stays listed meanwhile, so that it hears of any service that a delegate closes.
    this.subscriptions.drop("all");
    this.database.bearers = this.database.bearers.filter((other) => other !== this);
  }

  #proceed(step: IteratorResult<PromiseLike<unknown>, Uint8Array>): void {
    if (step.done) this.#respond(step.value);
    else this.#await(step.value);
  }

  #await(answer: PromiseLike<unknown>): void {
    const resume = (how: "next" | "throw", outcome: unknown): void => {
      if (!deadline || this.#deadline !== deadline) return;
      deadline.close();
      this.#deadline = undefined;
      this.#proceed(this.#request![how](outcome));
    };
    const onDeadline = (): void => resume("throw", "its promise is still pending");
    const deadline = (this.#deadline = this.isClosed ? undefined : this.database.clock.alarm(onDeadline));
    deadline?.set(ANSWER_TIMEOUT_MS);
    Promise.resolve(answer).then(
      (value) => resume("next", value),
      (error) => resume("throw", error),
    );
  }

  #respond(response: Uint8Array): void {
    this.#request = undefined;
    if (this.isClosed) return;
    this.link.send(response, response.length);
    this.subscriptions.report();
    if (this.maxValueLength === this.mtu - VALUE_HEADER_SIZE) return;
    // A new MTU holds only for what follows the response that agreed it. Core Vol 3, Part F, 3.4.2.2.
    this.maxValueLength = this.mtu - VALUE_HEADER_SIZE;
    for (const service of this.database.services)
      if (!this.isClosed) guard(() => service.delegate?.mtuUpdate?.(this.peerId, this.mtu));
  }
}
