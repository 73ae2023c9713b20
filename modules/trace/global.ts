// Where compiled trace calls find the program's tracer. A preloaded module cannot hold state without costing
// RAM and a linker warning, so it hangs on globals.
import type { TraceRing } from "./ring.js";

/** Holds the tracer's ring; until there is one, an object with no `event`, which is tracing switched off. */
export const TRACE_GLOBAL = "__redrootTrace";

type Scope = { [TRACE_GLOBAL]?: TraceRing };

(globalThis as Scope)[TRACE_GLOBAL] ??= Object.freeze({}) as TraceRing;

/** Unless its `event` is set, this may be the stand-in, which has nothing else. */
export function currentRing(): TraceRing {
  return (globalThis as Scope)[TRACE_GLOBAL]!;
}

export function setCurrentRing(ring: TraceRing): void {
  (globalThis as Scope)[TRACE_GLOBAL] = ring;
}
