import { encodeMessage } from "../rpc/protobuf.js";
import type { Handlers } from "../rpc/service.js";
import { Status } from "../status/status.js";
import type { TraceRing } from "../trace/ring.js";
import { getTokenizedTracer } from "../trace/tokenized-tracer.js";
import { ClockParameters, EPOCH_UNKNOWN, type TraceCapture, type TraceRpc } from "./protocol.js";
import { TRACE_RESOURCE_ID, TraceTransferHandler } from "./trace-transfer.js";

export function traceRing(): TraceRing {
  return getTokenizedTracer().buffer as TraceRing;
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
    const handler = new TraceTransferHandler();
    const file = handler.prepareRead();
    let at = 0;
    call.onWritable = () => {
      if (at < file.length) call.write({ data: file.subarray(at + 1, (at += 1 + file[at])) });
      else if (call.finish() === Status.OK) handler.finalizeRead(Status.OK);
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
