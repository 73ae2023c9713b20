import { copyBytes, encodeBase64 } from "../bytes/kernels.js";
import { decodeUtf8 } from "../bytes/utf8.js";
import { type StatusWithSize, statusWithSize } from "../status/result.js";
import { Status } from "../status/status.js";
import type { TraceClock } from "./clock.js";
import { DUMP_PREFIX } from "./format.js";
import { getTokenizedTracer } from "./tokenized-tracer.js";

/** The newest events. When it is full the oldest make way, and the rest keep their true times. */
export interface TraceBuffer {
  /** In bytes. An event takes 6 or more. */
  readonly capacity: number;
  readonly size: number;
  /** The time, in ticks, of the last event to leave. */
  readonly baseTime: number;
  /** How many events were refused: their data was too big, or the queue was full. */
  readonly droppedEvents: number;
  /** A copy of the events, as a Pigweed trace file whose times count from the tick `since`. */
  snapshot(since?: number): Uint8Array;
  clear(): void;
}

/** Empties a buffer as one endless trace file, in pieces of any size. It holds at most one buffer's worth. */
export class TraceBufferReader {
  readonly #buffer: TraceBuffer;
  #taken: Uint8Array = new Uint8Array(0);
  #at = 0;
  #time = 0;

  constructor(buffer: TraceBuffer) {
    this.#buffer = buffer;
  }

  /** @returns OK and the number of bytes moved into `target`, or OUT_OF_RANGE if there are none. */
  read(target: Uint8Array): StatusWithSize {
    if (this.#at === this.#taken.length) {
      if (!this.#buffer.size) return Status.OUT_OF_RANGE;
      this.#taken = this.#buffer.snapshot(this.#time);
      this.#at = 0;
      this.#buffer.clear();
      this.#time = this.#buffer.baseTime;
    }
    const size = Math.min(target.length, this.#taken.length - this.#at);
    copyBytes(target, 0, this.#taken, this.#at, (this.#at += size));
    return statusWithSize(Status.OK, size);
  }
}

/** The reader of the program's tracer. There is one, so its pieces make one file whoever reads them. */
export function getTraceBufferReader(): TraceBufferReader {
  const scope = globalThis as { __redrootTraceReader?: TraceBufferReader };
  return (scope.__redrootTraceReader ??= new TraceBufferReader(getTokenizedTracer().buffer));
}

const BYTES_A_LINE = 48;

/** Empties a tracer's buffer as Pigweed's `[TRACE]` lines, which `redroot trace` finds in a log. */
export function dumpTrace(
  { buffer, clock }: { buffer: TraceBuffer; clock: TraceClock },
  print: (line: string) => void,
): void {
  const file = buffer.snapshot();
  const digits = new Uint8Array((BYTES_A_LINE / 3) * 4);
  buffer.clear();
  print(`${DUMP_PREFIX} begin`);
  print(`${DUMP_PREFIX} ticks per second: ${clock.ticksPerSecond}`);
  for (let at = 0; at < file.length; at += BYTES_A_LINE) {
    const size = encodeBase64(digits, 0, file, at, Math.min(at + BYTES_A_LINE, file.length));
    print(`${DUMP_PREFIX} data: ${decodeUtf8(digits, 0, size)}`);
  }
  print(`${DUMP_PREFIX} end`);
}
