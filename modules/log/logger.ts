// The functions behind a Logger. Apart from `hexdump`, they run only for calls that were not compiled.
import { sprintf } from "../tokenizer/printf.js";
import { logRing } from "./global.js";
import { writeHexdump } from "./hexdump.js";
import type { InModule, Logger } from "./logger-types.js";
import { FLAGS_SHIFT, LEVEL_MASK, Level, MODULE_SHIFT, moduleToken, packMetadata } from "./metadata.js";
import { EVERY_DURATION_SUFFIX, EVERY_N_SUFFIX } from "./rate-limit.js";
import { formatText, writeText } from "./text.js";

type Call = (...args: never[]) => void;

/** What a logger and each of its methods carry. A compiled call reads them if it cannot tell what they are. */
interface Source extends InModule<string> {
  /** A metadata word with the module and its flags, and with the level of a method that has one. */
  readonly defaults: number;
}

function metadataOf(from: Source, level: number, flags = from.defaults >> FLAGS_SHIFT, line = 0): number {
  return packMetadata(level, line, flags, from.moduleToken);
}

function emit(from: Source, metadata: number, text: () => string): void {
  if (logRing().isEnabled(metadata)) writeText(metadata, from.module, text());
}

function inModule({ module, moduleToken, defaults }: Source, call: Call, level = 0): Call {
  return Object.assign(call, { module, moduleToken, defaults: defaults | level });
}

// Each closure captures only constants, so that one made during preload draws no linker warning.

function atLevel(logger: Source, fixedLevel: number): Call {
  const [from, level] = [logger, fixedLevel];
  const call = (format: string, ...args: unknown[]): void =>
    emit(from, metadataOf(from, level), () => formatText(format, args));
  return inModule(from, call, level);
}

function anyLevel(logger: Source): Call {
  const from = logger;
  return inModule(from, (level: number, flags: number, format: string, ...args: unknown[]) =>
    emit(from, metadataOf(from, level, flags ?? 0), () => formatText(format, args)),
  );
}

function every(logger: Source, byRule: "everyN" | "everyNDuration"): Call {
  const [from, rule] = [logger, byRule];
  return inModule(from, (level: number, interval: number, format: string, ...args: unknown[]) => {
    const limit = logRing().limit(format);
    if (!limit[rule](interval)) return;
    const suffix = rule === "everyN" ? EVERY_N_SUFFIX : EVERY_DURATION_SUFFIX;
    const counts = [limit.skipped, limit.perSecond];
    emit(from, metadataOf(from, level), () => formatText(format, args) + sprintf(suffix, counts));
  });
}

/** A compiled call adds a bit for each level that the settings keep, its line, and its first token. */
function hexdump(logger: Source): Call {
  const from = logger;
  return inModule(
    from,
    (level: number, label: string, bytes: unknown, kept = -1, line = 0, token?: number) => {
      const metadata = metadataOf(from, level, undefined, line);
      if ((kept >> (metadata & LEVEL_MASK)) & 1 && logRing().isEnabled(metadata))
        writeHexdump(metadata, from.module, label, bytes, token);
    },
  );
}

/** A method is made when it is asked for: it can be taken off its logger, and costs no RAM until then. */
// prettier-ignore
class Methods {
  declare readonly module: string;
  declare readonly moduleToken: number;
  declare readonly defaults: number;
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
  get hexdump(): Call { return hexdump(this); }
}
// A logger is a function too. Naming `Function` would keep XS's parser in the firmware.
Object.setPrototypeOf(Methods.prototype, Object.getPrototypeOf(emit));

/**
 * The logger of a module. It holds no state, so it can be made at the top level of a preloaded file.
 * `flags` are those of each call that does not give its own.
 * @redroot logger
 */
export function logger<Module extends string = "">(
  module: Module | undefined,
  options: { flags?: number } | undefined,
): Logger<Module>;
// A signature of its own, so that `names.map(logger)` is not refused for the index that it passes.
export function logger<Module extends string = "">(module?: Module): Logger<Module>;
export function logger(module = "", options?: { flags?: number }): Logger {
  const defaults = packMetadata(0, 0, options?.flags ?? 0, moduleToken(module));
  const log = anyLevel(Object.freeze({ module, moduleToken: defaults >>> MODULE_SHIFT, defaults }));
  return Object.freeze(Object.setPrototypeOf(log, Methods.prototype)) as Logger;
}
