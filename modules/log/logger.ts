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
export interface LogAtLevel<Module, _Level> extends InModule<Module> {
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
export interface LogEvery<Module, _Rule> extends InModule<Module> {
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

/** A method is made when it is asked for: it can be taken off its logger, and costs no RAM until then. */
function method(make: (from: Logger) => Call): PropertyDescriptor {
  return {
    get(this: Logger): Call {
      return Object.assign(make(this), { module: this.module, moduleToken: this.moduleToken });
    },
  };
}

function atLevel(level: number): PropertyDescriptor {
  return method(
    (from) =>
      (format: string, ...args: unknown[]) =>
        emit(from, level, 0, () => formatText(format, args)),
  );
}

function every(rule: "everyN" | "everyNDuration", suffix: string): PropertyDescriptor {
  return method((from) => (level: number, interval: number, format: string, ...args: unknown[]) => {
    const limit = logRing().limit(format);
    if (limit[rule](interval))
      emit(
        from,
        level,
        0,
        () => formatText(format, args) + sprintf(suffix, [limit.skipped, limit.perSecond]),
      );
  });
}

const METHODS: object = Object.freeze(
  Object.create(Function.prototype, {
    debug: atLevel(Level.DEBUG),
    info: atLevel(Level.INFO),
    warn: atLevel(Level.WARN),
    error: atLevel(Level.ERROR),
    critical: atLevel(Level.CRITICAL),
    fatal: atLevel(Level.FATAL),
    DBG: atLevel(Level.DEBUG),
    INF: atLevel(Level.INFO),
    WRN: atLevel(Level.WARN),
    ERR: atLevel(Level.ERROR),
    CRT: atLevel(Level.CRITICAL),
    log: method((from) => from.bind(undefined)),
    everyN: every("everyN", EVERY_N_SUFFIX),
    everyNDuration: every("everyNDuration", EVERY_DURATION_SUFFIX),
  }),
);

/**
 * The logger of a module. It holds no state, so it can be made at the top level of a preloaded file.
 * @redroot logger
 */
export function logger<Module extends string = "">(module: Module = "" as Module): Logger<Module> {
  const log = (level: number, flags: number, format: string, ...args: unknown[]): void =>
    emit(self, level, flags, () => formatText(format, args));
  const self = Object.assign(Object.setPrototypeOf(log, METHODS), {
    module,
    moduleToken: moduleToken(module),
  });
  return Object.freeze(self) as Logger<Module>;
}
