export { type TraceBuffer, TraceBufferReader, dumpTrace } from "./buffer.js";
export type { TraceClock } from "./clock.js";
export { EventType } from "./format.js";
export { type EventCallback, ReturnFlags, type TraceEvent, type TraceSink } from "./hooks.js";
export { type TraceOptions, TokenizedTracer, getTokenizedTracer } from "./tokenized-tracer.js";
export { type EventOptions, type Tracer, tracer } from "./tracer.js";
