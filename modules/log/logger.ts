// The compiler replaces calls of these types (see tools/compiler/log-calls.ts). The functions behind them
// run only for code that it did not compile.
import type { PrintfArgs } from "../tokenizer/format-types.js";
import { sprintf } from "../tokenizer/printf.js";
import { logRing } from "./global.js";
import { Level, moduleToken, packMetadata } from "./metadata.js";
import { EVERY_DURATION_SUFFIX, EVERY_N_SUFFIX } from "./rate-limit.js";
import { formatText, writeText } from "./text.js";

interface InModule<Module> {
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
  <Format extends string>(format: Format, ...args: PrintfArgs<Format>): void;
}

/**
 * Logs with a level and flags. A record keeps two bits of flags; an `enableIf` rule sees them all.
 * @redroot log
 */
export interface Log<Module> extends InModule<Module> {
  <Format extends string>(level: number, flags: number, format: Format, ...args: PrintfArgs<Format>): void;
}

/** @redroot logEvery */
export interface LogEvery<Module, Rule> extends InModule<Module> {
  readonly settings?: Rule;
  <Format extends string>(level: number, interval: number, format: Format, ...args: PrintfArgs<Format>): void;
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
}

type Call = (...args: never[]) => void;

function emit(from: InModule<string>, level: number, flags: number, text: () => string): void {
  const metadata = packMetadata(level, 0, flags, from.moduleToken);
  if (logRing().isEnabled(metadata)) writeText(metadata, from.module, text());
}

function inModule(from: InModule<string>, call: Call): Call {
  return Object.assign(call, { module: from.module, moduleToken: from.moduleToken });
}

// Each closure captures only constants, so that one made during preload draws no linker warning.

function atLevel(logger: InModule<string>, fixedLevel: number): Call {
  const [from, level] = [logger, fixedLevel];
  return inModule(from, (format: string, ...args: unknown[]) =>
    emit(from, level, 0, () => formatText(format, args)),
  );
}

function anyLevel(logger: InModule<string>): Call {
  const from = logger;
  return inModule(from, (level: number, flags: number, format: string, ...args: unknown[]) =>
    emit(from, level, flags, () => formatText(format, args)),
  );
}

function every(logger: InModule<string>, byRule: "everyN" | "everyNDuration"): Call {
  const [from, rule] = [logger, byRule];
  return inModule(from, (level: number, interval: number, format: string, ...args: unknown[]) => {
    const limit = logRing().limit(format);
    if (!limit[rule](interval)) return;
    const suffix = rule === "everyN" ? EVERY_N_SUFFIX : EVERY_DURATION_SUFFIX;
    emit(from, level, 0, () => formatText(format, args) + sprintf(suffix, [limit.skipped, limit.perSecond]));
  });
}

/** A method is made when it is asked for: it can be taken off its logger, and costs no RAM until then. */
// prettier-ignore
class Methods {
  declare readonly module: string;
  declare readonly moduleToken: number;
  get debug(): Call { return atLevel(this, Level.DEBUG); }
  get info(): Call { return atLevel(this, Level.INFO); }
  get warn(): Call { return atLevel(this, Level.WARN); }
  get error(): Call { return atLevel(this, Level.ERROR); }
  get critical(): Call { return atLevel(this, Level.CRITICAL); }
  get fatal(): Call { return atLevel(this, Level.FATAL); }
  get DBG(): Call { return this.debug; }
  get INF(): Call { return this.info; }
  get WRN(): Call { return this.warn; }
  get ERR(): Call { return this.error; }
  get CRT(): Call { return this.critical; }
  get log(): Call { return anyLevel(this); }
  get everyN(): Call { return every(this, "everyN"); }
  get everyNDuration(): Call { return every(this, "everyNDuration"); }
}
// A logger is a function too. Naming `Function` would keep XS's parser in the firmware.
Object.setPrototypeOf(Methods.prototype, Object.getPrototypeOf(emit));

/**
 * The logger of a module. It holds no state, so it can be made at the top level of a preloaded file.
 * @redroot logger
 */
export function logger<Module extends string = "">(module: Module = "" as Module): Logger<Module> {
  const log = anyLevel(Object.freeze({ module, moduleToken: moduleToken(module) }));
  return Object.freeze(Object.setPrototypeOf(log, Methods.prototype)) as Logger<Module>;
}
