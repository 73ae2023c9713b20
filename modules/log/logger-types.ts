// The compiler replaces calls of these types; see tools/compiler/log-calls.ts.
import type { AnyText, OrNone, PrintfArgs } from "../tokenizer/format-types.js";

export interface InModule<Module> {
  readonly module: Module;
  /** The low 16 bits of the hash of the module's name. */
  readonly moduleToken: number;
}

/**
 * Logs a printf format with its arguments, or a template literal.
 * @redroot logAtLevel
 */
export interface LogAtLevel<Module, Level> extends InModule<Module> {
  /** Keeps the levels' types apart for the compiler. It does not exist at run time. */
  readonly settings?: Level;
  <Format extends string>(format: AnyText<Format>, ...args: OrNone<PrintfArgs<Format>>): void;
}

/**
 * Logs with a level and flags. A record keeps two bits of flags; an `enableIf` rule sees them all.
 * @redroot log
 */
export interface Log<Module> extends InModule<Module> {
  <Format extends string>(
    level: number,
    flags: number,
    format: AnyText<Format>,
    ...args: OrNone<PrintfArgs<Format>>
  ): void;
}

/** @redroot logEvery */
export interface LogEvery<Module, Rule> extends InModule<Module> {
  readonly settings?: Rule;
  <Format extends string>(
    level: number,
    interval: number,
    format: AnyText<Format>,
    ...args: OrNone<PrintfArgs<Format>>
  ): void;
}

/** @redroot log */
export interface Logger<Module extends string = string> extends Log<Module> {
  readonly debug: LogAtLevel<Module, 1>;
  readonly info: LogAtLevel<Module, 2>;
  readonly warn: LogAtLevel<Module, 3>;
  readonly error: LogAtLevel<Module, 4>;
  readonly critical: LogAtLevel<Module, 5>;
  /** Only logs: what happens next is up to the caller. */
  readonly fatal: LogAtLevel<Module, 7>;
  /** Short names, for `const { INF, ERR } = logger("BLE")`. */
  readonly DBG: LogAtLevel<Module, 1>;
  readonly INF: LogAtLevel<Module, 2>;
  readonly WRN: LogAtLevel<Module, 3>;
  readonly ERR: LogAtLevel<Module, 4>;
  readonly CRT: LogAtLevel<Module, 5>;
  /** The same as calling the logger. */
  readonly log: Log<Module>;
  /** Logs the first call and then one in every `interval`, adding " (skipped N)". */
  readonly everyN: LogEvery<Module, "everyN">;
  /** Logs at most once in `interval` milliseconds, adding " (skipped N, R/s)". */
  readonly everyNDuration: LogEvery<Module, "everyNDuration">;
  /**
   * `hexdump(level: number, label: string, bytes: ArrayBufferView | ArrayBuffer): void` logs bytes, which the
   * tools print as rows of offset, hex and ASCII.
   *
   * A Logger written without it must stay a Logger, and only `any` can be optional and still be called
   * without `?.`. So the compiler checks its arguments.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  readonly hexdump?: any;
}
