// One peer's indications, which go one at a time. Core Vol 3, Part F, 3.3.2 and 3.3.3.
import type { Alarm } from "../../clock/index.js";
import { logger } from "../../log/index.js";
import { Status } from "../../status/index.js";
import { AttOpcode, TRANSACTION_TIMEOUT_MS } from "./att.js";
import type { Bearer } from "./bearer.js";
import { writeValuePdu } from "./kernels.js";
import { INDICATE } from "./subscriptions.js";

const log = logger("GATT");
const MAX_WAITING = 4;

export interface Indication {
  readonly handle: number;
  readonly value: Uint8Array;
  onDone(status: Status): void;
}

export class Indications {
  readonly #bearer: Bearer;
  readonly #waiting: Indication[] = [];
  #unconfirmed: Indication | undefined;
  #alarm: Alarm | undefined;

  constructor(bearer: Bearer) {
    this.#bearer = bearer;
  }

  send(handle: number, value: Uint8Array): Promise<Status> {
    return new Promise((onDone) => {
      if (this.#bearer.isClosed) return onDone(Status.CANCELLED);
      if (value.length > this.#bearer.maxValueLength) return onDone(Status.OUT_OF_RANGE);
      if (this.#waiting.length >= MAX_WAITING) return onDone(Status.RESOURCE_EXHAUSTED);
      this.#waiting.push({ handle, value: new Uint8Array(value), onDone });
      this.advance();
    });
  }

  /** Sends the next one if the last was confirmed. Service Changed goes before any that wait. */
  advance(): void {
    const bearer = this.#bearer;
    while (!this.#unconfirmed && !bearer.isClosed) {
      const next = bearer.caching.takeServiceChanged() ?? this.#waiting.shift();
      if (!next) return;
      if (bearer.subscriptions.wants(next.handle, INDICATE)) {
        this.#unconfirmed = next;
        this.#alarm ??= bearer.database.clock.alarm(() => this.#expire());
        this.#alarm.set(TRANSACTION_TIMEOUT_MS);
        const { pdu } = bearer.database;
        bearer.link.send(pdu, writeValuePdu(pdu, AttOpcode.INDICATION, next.handle, next.value));
      } else next.onDone(Status.FAILED_PRECONDITION);
    }
  }

  /** Drops those that wait for these handles, which another service may get. */
  forget(start: number, end: number): void {
    for (const indication of this.#waiting.splice(0)) {
      if (indication.handle < start || indication.handle > end) this.#waiting.push(indication);
      else indication.onDone(Status.FAILED_PRECONDITION);
    }
  }

  confirm(): void {
    this.#finish(Status.OK);
    this.advance();
  }

  close(): void {
    this.#finish(Status.CANCELLED);
    for (const { onDone } of this.#waiting.splice(0)) onDone(Status.CANCELLED);
    this.#alarm?.close();
  }

  #finish(status: Status): void {
    const indication = this.#unconfirmed;
    this.#unconfirmed = undefined;
    this.#alarm?.cancel();
    indication?.onDone(status);
  }

  /** After a timeout nothing more may be sent on the bearer, so the link is of no use. */
  #expire(): void {
    log.warn("Peer %d did not confirm an indication", this.#bearer.peerId);
    this.#finish(Status.DEADLINE_EXCEEDED);
    this.#bearer.link.disconnect();
    this.#bearer.close();
  }
}
