import { Status } from "../status/status.js";
import type { TraceRing } from "../trace/ring.js";
import { type TokenizedTracer, getTokenizedTracer } from "../trace/tokenized-tracer.js";
import type { TransferHandler } from "./transfer-handlers.js";

/** The pw_transfer resource that is the program's trace. */
export const TRACE_RESOURCE_ID = 1;

export interface TraceTransferOptions {
  /** The resource that a client asks for: 1 unless given. */
  id?: number;
  /** The program's, unless given. */
  tracer?: TokenizedTracer;
}

/**
 * Serves a tracer's buffer as a trace file. Tracing may go on meanwhile. The events that were read leave the
 * buffer only if the transfer succeeds.
 */
export class TraceTransferHandler implements TransferHandler {
  readonly id: number;
  readonly #tracer: TokenizedTracer | undefined;
  /** What the ring's `removedEvents` will be once all that was read has left. It wraps at 2^32. */
  #removedAfter: number | undefined;

  constructor({ id = TRACE_RESOURCE_ID, tracer }: TraceTransferOptions = {}) {
    this.id = id;
    this.#tracer = tracer;
  }

  prepareRead(): Uint8Array {
    const ring = this.#ring;
    const file = ring.snapshot();
    let count = 0;
    for (let at = 0; at < file.length; at += 1 + file[at]) count++;
    this.#removedAfter = ring.removedEvents + count;
    return file;
  }

  finalizeRead(status: Status): void {
    const removedAfter = this.#removedAfter;
    this.#removedAfter = undefined;
    if (status !== Status.OK || removedAfter === undefined) return;
    const ring = this.#ring;
    while (ring.size && (removedAfter - ring.removedEvents) >> 0 > 0) ring.removeOldest();
  }

  /** Found late, so that a program that never traces has no tracer. */
  get #ring(): TraceRing {
    return (this.#tracer ?? getTokenizedTracer()).buffer as TraceRing;
  }
}
