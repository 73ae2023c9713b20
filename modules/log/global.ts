// The program's one log. A preloaded module cannot hold state without costing RAM and a linker warning, so
// it hangs on a global, which is also where compiled log calls find it.
import type { Clock } from "../clock/index.js";
import { microseconds } from "../clock/kernels.js";
import { Status } from "../status/status.js";
import { printBackend } from "./backends.js";
import { DEFAULT_LEVEL } from "./layout.js";
import { LEVEL_MASK, moduleToken } from "./metadata.js";
import type { LogBackend } from "./record.js";
import { LogRing } from "./ring.js";

export const LOG_GLOBAL = "__redrootLog";
/** As a least level, lets nothing through. */
export const LEVEL_OFF = LEVEL_MASK + 1;
const DEFAULT_BUFFER_SIZE = 2048;

type Entry = Pick<LogRing, "write" | "writeAny" | "limit">;
type Scope = { [LOG_GLOBAL]?: Entry };

/** Stands in for the ring until the first call, since a buffer made during preload would be read-only. */
(globalThis as Scope)[LOG_GLOBAL] ??= Object.freeze<Entry>({
  write: (...args) => logRing().write(...args),
  writeAny: (...args) => logRing().writeAny(...args),
  limit: (site) => logRing().limit(site),
});

export function logRing(): LogRing {
  const entry = (globalThis as Scope)[LOG_GLOBAL]!;
  if ("bytes" in entry) return entry as LogRing;
  const ring = new LogRing({
    backend: printBackend,
    clock: { now: microseconds },
    capacity: DEFAULT_BUFFER_SIZE,
  });
  return ((globalThis as Scope)[LOG_GLOBAL] = ring);
}

export interface LogOptions {
  /** Takes over the waiting records too. */
  backend?: LogBackend;
  /** Stamps the records, and lets the backend run after the app's turn instead of inside the log call. */
  clock?: Clock;
  /** The ring's capacity in bytes; 2,048 at first. A record takes 14 bytes and its message. */
  bufferSize?: number;
}

/** Changes the settings that are given. A host sets the backend and the clock at boot. */
export function configureLog(options: LogOptions): void {
  const ring = logRing();
  if (options.bufferSize !== undefined) ring.resize(options.bufferSize);
  if (options.clock) ring.setClock(options.clock);
  if (options.backend) ring.setBackend(options.backend);
}

/**
 * Sets the least level that is logged: for one module, or for all that have none of their own. 8 silences it;
 * `undefined` removes a module's level. Returns OK, INVALID_ARGUMENT for any other level, or
 * RESOURCE_EXHAUSTED if 16 other modules have levels.
 */
export function setLogLevel(level: number | undefined, module?: string): Status {
  if (level !== undefined && !(Number.isInteger(level) && level >= 0 && level <= LEVEL_OFF))
    return Status.INVALID_ARGUMENT;
  if (module !== undefined) return logRing().setModuleLevel(moduleToken(module), level);
  logRing().state[DEFAULT_LEVEL] = level ?? 0;
  return Status.OK;
}

/** Offers the waiting records to the backend now, for instance before a restart or deep sleep. */
export function flushLog(): void {
  logRing().flush();
}
