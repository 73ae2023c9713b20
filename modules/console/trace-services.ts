import { encodeMessage } from "../rpc/protobuf.js";
import type { Handlers } from "../rpc/service.js";
import { Status } from "../status/status.js";
import type { TraceRing } from "../trace/ring.js";
import { getTokenizedTracer } from "../trace/tokenized-tracer.js";
import { ClockParameters, EPOCH_UNKNOWN, type TraceCapture, type TraceRpc } from "./protocol.js";
import type { TransferHandler } from "./transfer-service.js";

/** The pw_transfer resource that is the trace buffer. */
const TRACE_RESOURCE_ID = 1;

export function traceRing(): TraceRing {
  return getTokenizedTracer().buffer as TraceRing;
}

/** Removes what is left of a snapshot's events, and no later ones. The counts wrap at 2^32. */
function discard(ring: TraceRing, removedAfter: number): void {
  while (ring.size && (removedAfter - ring.removedEvents) >> 0 > 0) ring.removeOldest();
}

/** A copy of the buffer, and the count that `discard` needs to remove just those events once they are sent. */
function takeSnapshot(ring: TraceRing): { file: Uint8Array; removedAfter: number } {
  const file = ring.snapshot();
  let removedAfter = ring.removedEvents;
  for (let at = 0; at < file.length; at += 1 + file[at]) removedAfter++;
  return { file, removedAfter };
}

/** Serves the trace buffer as a trace file. Its events leave the buffer only if the transfer succeeds. */
export class TraceTransferHandler implements TransferHandler {
  #removedAfter = 0;

  get id(): number {
    return TRACE_RESOURCE_ID;
  }

  prepareRead(): Uint8Array {
    const { file, removedAfter } = takeSnapshot(traceRing());
    this.#removedAfter = removedAfter;
    return file;
  }

  finalizeRead(status: Status): void {
    if (status === Status.OK) discard(traceRing(), this.#removedAfter);
  }
}

/** `pw.trace.TraceService`. */
export const traceRpcService: Handlers<typeof TraceRpc> = Object.freeze<Handlers<typeof TraceRpc>>({
  Enable(call, { enable }) {
    getTokenizedTracer().enable(Boolean(enable));
    this.IsEnabled(call, {});
  },
  IsEnabled(call) {
    call.finish(Status.OK, { enable: Number(getTokenizedTracer().isEnabled) });
  },
  GetTraceData(call) {
    const { file, removedAfter } = takeSnapshot(traceRing());
    let at = 0;
    call.onWritable = () => {
      if (at < file.length) call.write({ data: file.subarray(at + 1, (at += 1 + file[at])) });
      else if (call.finish() === Status.OK) discard(traceRing(), removedAfter);
      return true;
    };
  },
});

/** `pw.trace.proto.TraceService`. */
export const traceCaptureService: Handlers<typeof TraceCapture> = Object.freeze<
  Handlers<typeof TraceCapture>
>({
  Start(call) {
    const tracer = getTokenizedTracer();
    if (tracer.isEnabled) return void call.finish(Status.FAILED_PRECONDITION, {});
    tracer.buffer.clear();
    tracer.enable(true);
    call.finish(Status.OK, {});
  },
  Stop(call) {
    const tracer = getTokenizedTracer();
    const status = !tracer.isEnabled
      ? Status.FAILED_PRECONDITION
      : tracer.buffer.size
        ? Status.OK
        : Status.UNAVAILABLE;
    tracer.enable(false);
    // Pigweed's client reads the file whatever the status, so a capture that ended itself can be fetched.
    call.finish(status, { fileId: TRACE_RESOURCE_ID });
  },
  GetClockParameters(call) {
    const denominator = getTokenizedTracer().clock.ticksPerSecond;
    const clockParameters = encodeMessage(ClockParameters, {
      numerator: 1,
      denominator,
      epoch: EPOCH_UNKNOWN,
    });
    call.finish(Status.OK, { clockParameters });
  },
});
