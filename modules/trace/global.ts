// Where compiled trace calls find the program's tracer. A preloaded module cannot hold state without costing
// RAM and a linker warning, so it hangs on globals.
import type { TraceRing } from "./ring.js";

/** Holds the tracer's ring; until there is one, an object with no `event`, which is tracing switched off. */
export const TRACE_GLOBAL = "__redrootTrace";

export const globals = globalThis as unknown as { [TRACE_GLOBAL]: TraceRing };

globals[TRACE_GLOBAL] ??= Object.freeze({}) as TraceRing;
