export { type TraceBuffer, TraceBufferReader, dumpTrace, getTraceBufferReader } from "./buffer.js";
export type { TraceClock } from "./clock.js";
export {
  BUFFER_MAX_BLOCK_SIZE_BYTES,
  BUFFER_MAX_DATA_SIZE_BYTES,
  BUFFER_MAX_HEADER_SIZE_BYTES,
  EventType,
} from "./format.js";
export { type EventCallback, ReturnFlags, type TraceEvent, type TraceSink } from "./hooks.js";
export { type TraceOptions, TokenizedTracer, getTokenizedTracer } from "./tokenized-tracer.js";
export { type EventOptions, type Tracer, tracer } from "./tracer.js";
