// Runs on XS beside the generated programs, and prints a line for everything that they do.
import { type Logger, configureLog, logger, setLogLevel } from "redroot/log";
import { toHex } from "redroot/testing";
import { tokenizer } from "redroot/tokenizer";
import { getTokenizedTracer, tracer } from "redroot/trace";
import { decodeUtf8 } from "redroot/bytes";
import { microseconds } from "../../../../modules/clock/kernels.js";

export const log = logger("MAIN");
export const flagged = logger("FLAGGED", { flags: 2 });
export const unnamed = logger();
/** No database has this name. */
export const dynamic = logger(["RUN", "TIME"].join("-"), { flags: [1][0] });
export const events = tracer("MAIN");
export const others = tracer("ÖTHER");
export const units = tokenizer({ domain: "units" });
export const buffer = new Uint8Array(200);
export const state = { count: 0 };

function print(...fields): void {
  trace(`${JSON.stringify(fields)}\n`);
}

/** An effect, which gives `value`. */
export function step<T>(name: string, value: T): T {
  print("step", name, state.count++);
  return value;
}

export function fail(): never {
  throw step("fail", new URIError());
}

/** A value that contradicts its type. */
export function lie<T>(value: unknown): T {
  return value as T;
}

/** An object whose conversions are effects, and tell when they ran. */
export function loud(name: string): object {
  return {
    toString: () => step(`${name} toString`, `${name}@${state.count}`),
    valueOf: () => step(`${name} valueOf`, state.count),
  };
}

export const holder = {
  log,
  say: flagged.warn,
  absent: undefined as Logger<"MAIN"> | undefined,
  get fetched() {
    return step("log getter", log);
  },
  get events() {
    return step("tracer getter", events);
  },
  get count() {
    return step("count getter", state.count);
  },
  get logged() {
    // As text, because this file is compiled for the reference too.
    lie<{ warn(...args: unknown[]): void }>(log).warn("in a getter %d %s", state.count++, "of its own");
    return state.count;
  },
  self() {
    return step("this", this === holder);
  },
};

export function see<T>(value: T): T {
  print(
    "value",
    typeof value,
    typeof value === "object" || typeof value === "function" ? !value : String(value),
  );
  return value;
}

/** Shows the message that a tokenize function left in `buffer`. */
export function sent(result: number | undefined, domain = ""): void {
  print("message", domain, result && result & 31, toHex(buffer.subarray(0, result! >>> 5)));
}

/** What the reference's TRY throws. The code around each TRY makes it a return, and lets no `catch` have it. */
export class Early {
  constructor(readonly result: number) {}
}

export function early(thrown: unknown, keepsSize = false): never {
  if (!(thrown instanceof Early)) throw thrown;
  return (keepsSize ? thrown.result : thrown.result & 31) as never;
}

export function caught(thrown: unknown): void {
  if (thrown instanceof Early) throw thrown;
  print("caught", (thrown as Error).name);
}

export function referenceTry(result: unknown): unknown {
  if (!Number.isInteger(result)) return result;
  if ((result as number) & 31) throw new Early(result as number);
  return (result as number) >>> 5;
}

export function drain(generator: Iterator<unknown, unknown>): unknown {
  for (let next; ; see(next.value)) if ((next = generator.next(7)).done) return next.value;
}

export async function drainAsync(generator: AsyncIterator<unknown, unknown>): Promise<unknown> {
  for (let next; ; see(next.value)) if ((next = await generator.next(7)).done) return next.value;
}

export async function runAll(programs: (() => unknown)[]): Promise<void> {
  // Without alarms, each record reaches the backend inside its call, so its place among the effects shows.
  configureLog({
    clock: { now: microseconds } as never,
    backend: {
      onRecords(reader) {
        for (let record; (record = reader.peek()); reader.pop()) {
          const { level, flags, moduleToken, isTokenized, module, message } = record;
          const body = isTokenized ? [toHex(message)] : [decodeUtf8(message), module];
          print(isTokenized ? "token" : "text", level, flags, moduleToken, ...body);
        }
      },
    },
  });
  let event = "";
  getTokenizedTracer().registerSink({
    startBlock: () => (event = ""),
    addBytes: (bytes, start, end) => (event += toHex(bytes.subarray(start, end))),
    endBlock: () => print("event", event),
  });
  for (const program of programs) {
    print("program");
    state.count = 0;
    setLogLevel(undefined);
    try {
      see(await program());
    } catch (thrown) {
      caught(thrown);
    }
  }
  print("end");
}
