// The slow path: events that callbacks or sinks must see.
import type { Status } from "../status/status.js";
import { type EventType, FLAGS_SHIFT, MODULE_SHIFT, TYPE_MASK } from "./format.js";
import { type EventData, writeData } from "./kernels.js";
import { DROPPED, LABEL_SIZE, MAX_DATA_SIZE, SCRATCH } from "./layout.js";
import type { TraceRing } from "./ring.js";

/** An event as a callback sees it. It is valid until the callback returns, and its id and data may be changed. */
export interface TraceEvent {
  /** Compare it with a tracer's `ref`. */
  readonly token: number;
  readonly type: EventType;
  /** Compare it with a tracer's `moduleToken`. */
  readonly moduleToken: number;
  readonly flags: number;
  /** Only an async event is recorded with it. */
  id: number;
  /** Reading this allocates a view, through which the bytes can be changed. */
  get data(): Uint8Array;
  /** Copies other data in, as a trace call does. With more than `maxDataSize`, the event is dropped. */
  set data(data: Uint8Array | number | string);
}

/** What a callback may return; they can be combined. */
export const ReturnFlags = Object.freeze({ NONE: 0, SKIP_EVENT: 1, DISABLE_AFTER_PROCESSING: 2 } as const);

export type EventCallback = ((event: TraceEvent) => number | undefined) | ((event: TraceEvent) => void);

/** Receives each encoded event, without the size that precedes it in a file. */
export interface TraceSink {
  /** An event of `size` bytes begins. Any status but OK passes over it: the other two are not called. */
  startBlock?(size: number): Status;
  addBytes(bytes: Uint8Array, start: number, end: number): void;
  endBlock?(): void;
}

class QueuedEvent implements TraceEvent {
  token = 0;
  details = 0;
  id = 0;
  /** -1 if the data is too big. */
  size = 0;
  readonly bytes: Uint8Array;
  readonly #labelSize: number;

  constructor(maxDataSize: number, labelSize: number) {
    this.bytes = new Uint8Array(maxDataSize);
    this.#labelSize = labelSize;
  }

  get type(): EventType {
    return (this.details & TYPE_MASK) as EventType;
  }

  get moduleToken(): number {
    return this.details >>> MODULE_SHIFT;
  }

  get flags(): number {
    return (this.details >> FLAGS_SHIFT) & 0xff;
  }

  get data(): Uint8Array {
    return this.bytes.subarray(0, Math.max(this.size, 0));
  }

  set data(data: EventData) {
    this.size = writeData(this.bytes, 0, this.bytes.length, this.#labelSize, data);
  }
}

interface Switch {
  readonly isEnabled: boolean;
  enable(isEnabled: boolean): void;
}

/** The lists are replaced, never changed, so a hook may register or unregister another as it runs. */
export class Hooks {
  everyEvent: readonly EventCallback[] = [];
  whenEnabled: readonly EventCallback[] = [];
  sinks: readonly TraceSink[] = [];
  readonly #ring: TraceRing;
  readonly #switch: Switch;
  #queue: QueuedEvent[] = [];
  #queued = 0;

  constructor(ring: TraceRing, onOff: Switch) {
    this.#ring = ring;
    this.#switch = onOff;
  }

  get isBusy(): boolean {
    return this.#queued > 0;
  }

  makeQueue(length: number): void {
    const { state } = this.#ring;
    this.#queue = Array.from({ length }, () => new QueuedEvent(state[MAX_DATA_SIZE], state[LABEL_SIZE]));
  }

  /**
   * An event that a hook raises waits until the one before it is done. The queue's places are not reused
   * until all are done, so a hook that traces every event cannot go on for ever.
   */
  handle(token: number, details: number, id: number | undefined, data: EventData): void {
    const event = this.#queue[this.#queued];
    if (event) event.data = data;
    if (!event || event.size < 0) return void this.#ring.state[DROPPED]++;
    event.token = token >>> 0;
    event.details = details;
    event.id = typeof id === "number" ? id >>> 0 : 0;
    if (this.#queued++) return;
    try {
      for (let index = 0; index < this.#queued; index++) this.#process(this.#queue[index]);
    } finally {
      this.#queued = 0;
    }
  }

  #process(event: QueuedEvent): void {
    let flags = this.#call(this.everyEvent, event);
    if (this.#shouldKeep(flags)) flags |= this.#call(this.whenEnabled, event);
    if (this.#shouldKeep(flags)) this.#record(event);
    if (flags & ReturnFlags.DISABLE_AFTER_PROCESSING) this.#switch.enable(false);
  }

  #shouldKeep(flags: number): boolean {
    return !(flags & ReturnFlags.SKIP_EVENT) && this.#switch.isEnabled;
  }

  #call(callbacks: readonly EventCallback[], event: TraceEvent): number {
    let flags = 0;
    for (let index = 0; index < callbacks.length; index++) flags |= callbacks[index](event) ?? 0;
    return flags;
  }

  #record(event: QueuedEvent): void {
    if (event.size < 0) return void this.#ring.state[DROPPED]++;
    const { sinks } = this;
    const start = SCRATCH + 1;
    const end = this.#ring.encode(event.token, event.details, event.id, event.bytes, 0, event.size);
    // The ring comes first: if a sink throws, the events after this one must still have its delta.
    this.#ring.append(end);
    for (let index = 0; index < sinks.length; index++) {
      const sink = sinks[index];
      if (sink.startBlock?.(end - start)) continue;
      sink.addBytes(this.#ring.bytes, start, end);
      sink.endBlock?.();
    }
  }
}
