import { Status } from "../status/status.js";
import type { TraceBuffer } from "./buffer.js";
import { DEFAULT_TIME_BITS, type TraceClock } from "./clock.js";
import {
  BUFFER_MAX_DATA_SIZE_BYTES,
  type EventType,
  MAX_EVENT_SIZE,
  MAX_HEADER_SIZE,
  packDetails,
} from "./format.js";
import { setCurrentRing } from "./global.js";
import { type EventCallback, Hooks, type TraceSink } from "./hooks.js";
import { type EventData, type RecordEvent, recordEvent } from "./kernels.js";
import { LABEL_SIZE, MAX_DATA_SIZE } from "./layout.js";
import { TraceRing } from "./ring.js";

/** Pigweed's settings, with its defaults. */
export interface TraceOptions {
  /** The ring buffer, in bytes: 256. With 0, events go only to sinks. */
  bufferSize?: number;
  /** An event with more bytes of data is dropped: 32, and at most 108. */
  maxDataSize?: number;
  /** A label passed at run time is cut to this many bytes: 20. */
  labelSize?: number;
  /** How many events one trace call can lead to, with those that callbacks and sinks raise: 5. */
  queueSize?: number;
  /** 2. */
  maxEventCallbacks?: number;
  /** 2. */
  maxSinks?: number;
  /** The platform's microseconds, unless this is given. A change of clock empties the buffer. */
  clock?: TraceClock;
}

const DEFAULTS = Object.freeze({ bufferSize: 256, maxDataSize: BUFFER_MAX_DATA_SIZE_BYTES, labelSize: 20 });
const DEFAULT_LIMITS = Object.freeze({ queueSize: 5, maxEventCallbacks: 2, maxSinks: 2 });

function checkRange(name: string, value: number | undefined, least: number, most: number): void {
  if (value !== undefined && !(Number.isInteger(value) && value >= least && value <= most))
    throw new RangeError(
      `the tracer's ${name} must be a whole number from ${least} to ${most}, not ${value}`,
    );
}

function checkOptions(options: TraceOptions): void {
  checkRange("bufferSize", options.bufferSize, 0, 2 ** 24);
  checkRange("maxDataSize", options.maxDataSize, 0, MAX_EVENT_SIZE - MAX_HEADER_SIZE);
  checkRange("labelSize", options.labelSize, 0, MAX_EVENT_SIZE - MAX_HEADER_SIZE);
  checkRange("queueSize", options.queueSize, 1, 255);
  checkRange("maxEventCallbacks", options.maxEventCallbacks, 0, 255);
  checkRange("maxSinks", options.maxSinks, 0, 255);
  if (!options.clock) return;
  const { ticksPerSecond = NaN, bits = DEFAULT_TIME_BITS } = options.clock;
  checkRange("clock.ticksPerSecond", ticksPerSecond, 1, 2 ** 31 - 1);
  if (bits !== 64) checkRange("clock.bits, unless it is 64,", bits, 1, 32);
}

/** Takes trace events through callbacks, to sinks and a ring buffer. It starts disabled. */
export class TokenizedTracer {
  readonly #ring = new TraceRing();
  #isEnabled = false;
  #limits: Record<keyof typeof DEFAULT_LIMITS, number> = DEFAULT_LIMITS;
  /** These two are made when first needed, since most programs do without. */
  #hooks: Hooks | undefined;
  #throughHooks: RecordEvent | undefined;

  constructor(options: TraceOptions = {}) {
    this.configure({ ...DEFAULTS, ...options });
  }

  /** Changes the settings that are given. Throws for a bad one, or if called from a callback or a sink. */
  configure(options: TraceOptions): void {
    checkOptions(options);
    if (this.#hooks?.isBusy) throw new Error("the tracer cannot be configured from a callback or a sink");
    const { bufferSize, maxDataSize, labelSize, clock, queueSize, maxEventCallbacks, maxSinks } = options;
    const ring = this.#ring;
    if (bufferSize !== undefined) ring.resize(bufferSize);
    if (maxDataSize !== undefined) ring.state[MAX_DATA_SIZE] = maxDataSize;
    if (labelSize !== undefined) ring.state[LABEL_SIZE] = labelSize;
    if (clock) ring.setClock(clock);
    if ((queueSize ?? maxEventCallbacks ?? maxSinks) !== undefined)
      this.#limits = {
        queueSize: queueSize ?? this.#limits.queueSize,
        maxEventCallbacks: maxEventCallbacks ?? this.#limits.maxEventCallbacks,
        maxSinks: maxSinks ?? this.#limits.maxSinks,
      };
    this.#hooks?.makeQueue(this.#limits.queueSize);
    this.#route();
  }

  get buffer(): TraceBuffer {
    return this.#ring;
  }

  get clock(): TraceClock {
    return this.#ring.clock;
  }

  get isEnabled(): boolean {
    return this.#isEnabled;
  }

  /** The first event after enabling holds the absolute time, unless the buffer still has events before it. */
  enable(isEnabled = true): void {
    if (isEnabled && !this.#isEnabled) this.#ring.restartTime();
    this.#isEnabled = isEnabled;
    this.#route();
  }

  /** Raises an event from its parts. A `tracer` is the usual way. */
  handleTraceEvent(
    token: number,
    type: EventType,
    moduleToken = 0,
    id = 0,
    flags = 0,
    data?: EventData,
  ): void {
    this.#ring.event?.(token, packDetails(type, flags & 0xff, moduleToken & 0xffff), id, data);
  }

  /**
   * Calls `callback` before each event is encoded. With `onEveryEvent` it is called while tracing is disabled
   * too, and may enable it.
   * @returns OK; ALREADY_EXISTS; RESOURCE_EXHAUSTED if there are `maxEventCallbacks` already.
   */
  registerEventCallback(callback: EventCallback, { onEveryEvent = false } = {}): Status {
    const hooks = this.#openHooks();
    const all = [...hooks.everyEvent, ...hooks.whenEnabled];
    if (all.includes(callback)) return Status.ALREADY_EXISTS;
    if (all.length >= this.#limits.maxEventCallbacks) return Status.RESOURCE_EXHAUSTED;
    const list = onEveryEvent ? "everyEvent" : "whenEnabled";
    hooks[list] = [...hooks[list], callback];
    return this.#route();
  }

  /** @returns OK, or NOT_FOUND. */
  unregisterEventCallback(callback: EventCallback): Status {
    const hooks = this.#hooks;
    const list = hooks?.everyEvent.includes(callback) ? "everyEvent" : "whenEnabled";
    if (!hooks?.[list].includes(callback)) return Status.NOT_FOUND;
    hooks[list] = hooks[list].filter((other) => other !== callback);
    return this.#route();
  }

  /** @returns OK; ALREADY_EXISTS; RESOURCE_EXHAUSTED if there are `maxSinks` already, besides the buffer. */
  registerSink(sink: TraceSink): Status {
    const hooks = this.#openHooks();
    if (hooks.sinks.includes(sink)) return Status.ALREADY_EXISTS;
    if (hooks.sinks.length >= this.#limits.maxSinks) return Status.RESOURCE_EXHAUSTED;
    hooks.sinks = [...hooks.sinks, sink];
    return this.#route();
  }

  /** @returns OK, or NOT_FOUND. */
  unregisterSink(sink: TraceSink): Status {
    const hooks = this.#hooks;
    if (!hooks?.sinks.includes(sink)) return Status.NOT_FOUND;
    hooks.sinks = hooks.sinks.filter((other) => other !== sink);
    return this.#route();
  }

  #openHooks(): Hooks {
    if (this.#hooks) return this.#hooks;
    const hooks = (this.#hooks = new Hooks(this.#ring, this));
    hooks.makeQueue(this.#limits.queueSize);
    this.#throughHooks = (token, details, id, data) => hooks.handle(token, details, id, data);
    return hooks;
  }

  /** Points trace calls at the cheapest path that does all that is asked. */
  #route(): Status {
    const hooks = this.#ring.clock.delta ? this.#openHooks() : this.#hooks;
    const hasHooks =
      hooks && (hooks.whenEnabled.length || hooks.sinks.length || hooks.isBusy || this.clock.delta);
    if (hooks?.everyEvent.length || (hasHooks && this.#isEnabled)) this.#ring.event = this.#throughHooks;
    else this.#ring.event = this.#isEnabled ? recordEvent : undefined;
    return Status.OK;
  }
}

/** The program's tracer, to which every `tracer` sends its events. Do not call this while preloading. */
export function getTokenizedTracer(): TokenizedTracer {
  const scope = globalThis as { __redrootTracer?: TokenizedTracer };
  if (!scope.__redrootTracer) {
    scope.__redrootTracer = new TokenizedTracer();
    setCurrentRing(scope.__redrootTracer.buffer as TraceRing);
  }
  return scope.__redrootTracer;
}
