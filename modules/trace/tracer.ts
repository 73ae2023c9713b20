// The compiler replaces calls of these types (see tools/compiler/trace-calls.ts). The methods behind them run
// only for code that it did not compile, and hash the same text at run time.
import { encodeUtf8 } from "../bytes/utf8.js";
import { MULTIPLIER } from "../tokenizer/hash.js";
import { COUNTER_FORMAT, type EventKind } from "./format.js";
import { currentRing } from "./global.js";
import { type Body, type ScopeSite, runScope, wrapInScope } from "./scope.js";
import { detailsOf, moduleTokenOf, scopeSites, siteOf, tokenOf } from "./site.js";

/** Write these as an object literal in the call, so that the compiler can take it apart. */
export interface EventOptions {
  /** Events of one group share a track. */
  group?: string;
  /** Makes the event part of the async flow with this id, from 0 to 2^32 - 1. Its group defaults to its label. */
  id?: number;
  /** From 0 to 255. They are part of the token, and callbacks see them. */
  flags?: number;
  /** Is shown in place of the label. It is sent with the event, cut to `labelSize`. */
  name?: string;
  /** A number is sent as 4 bytes, and a string is cut to `labelSize`. */
  data?: Uint8Array | number | string;
  /** How to show the data, such as "@pw_py_struct_fmt:Hb". The default is hex. */
  format?: string;
}

declare const known: unique symbol;

/** What the compiler reads from a call's type. */
interface Known<Settings> {
  readonly [known]?: Settings;
}

/** @redroot traceEvent */
export interface TraceCall<Module, Kind> extends Known<[Module, Kind]> {
  (label: string, group?: string, id?: number): void;
  (label: string, options: EventOptions): void;
}

/** @redroot traceCounter */
export interface TraceCounter<Module> extends Known<Module> {
  (label: string, value: number, group?: string): void;
}

/** @redroot traceScope */
export interface TraceScope<Module> extends Known<Module> {
  <T>(label: string, body: () => T, group?: string): T;
}

/** @redroot traceWrap */
export interface TraceWrap<Module> extends Known<Module> {
  <F extends (...args: never[]) => unknown>(label: string, body: F, group?: string): F;
}

/** @redroot traceRef */
export interface TraceRef<Module> extends Known<Module> {
  (kind: EventKind, label: string, group?: string, id?: number): number;
  (kind: EventKind, label: string, options: EventOptions): number;
}

/** @redroot Tracer */
export interface Tracer<Module extends string = string> {
  readonly module: Module;
  readonly moduleToken: number;
  readonly instant: TraceCall<Module, "instant">;
  readonly start: TraceCall<Module, "start">;
  readonly end: TraceCall<Module, "end">;
  /** Plots a whole number from 0 to 2^32 - 1. */
  readonly counter: TraceCounter<Module>;
  /** Runs `body` in a span, which ends when it returns or throws, or when its promise settles. */
  readonly scope: TraceScope<Module>;
  /** Gives a function that runs `body` in a scope each time it is called. */
  readonly wrap: TraceWrap<Module>;
  /** The token of the event that the same arguments would raise, for a callback to compare. */
  readonly ref: TraceRef<Module>;
}

type GroupOrOptions = string | EventOptions | undefined;

function optionsOf(group: GroupOrOptions, id: number | undefined): EventOptions {
  return typeof group === "object" ? group : { group, id };
}

function raise(kind: EventKind, module: string, label: string, group: GroupOrOptions, id?: number): void {
  const ring = currentRing();
  if (!ring.event) return;
  const options = optionsOf(group, id);
  const site = siteOf(kind, module, label, options);
  ring.event(tokenOf(site), detailsOf(site), options.id, options.name ?? options.data);
}

function scopeSite(module: string, label: string, group: string | undefined): ScopeSite {
  const sites = scopeSites(module, label, group);
  return [detailsOf(sites[0]), ...sites.map(tokenOf)] as ScopeSite;
}

class ModuleTracer {
  readonly moduleToken: number;

  constructor(readonly module: string) {
    this.moduleToken = moduleTokenOf(module);
  }

  instant(label: string, group?: GroupOrOptions, id?: number): void {
    raise("instant", this.module, label, group, id);
  }

  start(label: string, group?: GroupOrOptions, id?: number): void {
    raise("start", this.module, label, group, id);
  }

  end(label: string, group?: GroupOrOptions, id?: number): void {
    raise("end", this.module, label, group, id);
  }

  counter(label: string, data: number, group?: string): void {
    raise("instant", this.module, label, { group, data, format: COUNTER_FORMAT });
  }

  scope(label: string, body: Body, group?: string): unknown {
    return currentRing().event ? runScope(body, ...scopeSite(this.module, label, group)) : body();
  }

  wrap(label: string, body: Body, group?: string): Body {
    return wrapInScope(body, ...scopeSite(this.module, label, group));
  }

  ref(kind: EventKind, label: string, group?: GroupOrOptions, id?: number): number {
    return tokenOf(siteOf(kind, this.module, label, optionsOf(group, id)));
  }

  /**
   * An event's token, for a call that was compiled for another module. It has only hashes of the text before
   * and after the name, and the power of the multiplier at which the name starts.
   */
  tokenAround(before: number, scale: number, after: number): number {
    const name = encodeUtf8(this.module);
    for (let at = name.length; at--;) after = Math.imul(after + name[at], MULTIPLIER);
    return (before + name.length + Math.imul(scale, after)) >>> 0;
  }

  // What compiled calls of `scope` and `wrap` become.
  static {
    Object.assign(this.prototype, { runScope, wrapInScope });
  }
}

/**
 * The tracer of a module. It holds no state, so it can be made at the top level of a preloaded file.
 * @redroot tracer
 */
export function tracer<Module extends string = "">(module: Module = "" as Module): Tracer<Module> {
  return Object.freeze(new ModuleTracer(module)) as unknown as Tracer<Module>;
}
