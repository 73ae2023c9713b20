// A Redroot device in this process, for the tools to talk to.
import { startConsole } from "../../../modules/console/index.js";
import { logRing } from "../../../modules/log/global.js";
import { Level, MODULE_DOMAIN, moduleToken, packMetadata } from "../../../modules/log/metadata.js";
import { FakeClock, FakeStream } from "../../../modules/testing/index.js";
import { BUILD_DOMAIN } from "../../../modules/tokenizer/build.js";
import { hash } from "../../../modules/tokenizer/hash.js";
import { tracer } from "../../../modules/trace/index.js";
import { ConsoleDecoder } from "../../../tools/decode/console-decoder.js";
import { tokenText } from "../../../tools/tokens/database.js";
import { Database } from "../../../tools/tokens/index.js";
import { freshDevice } from "../../modules/console/peer.js";
import { useFreshGlobals } from "../../modules/trace/support.js";

const textOf = (module) => `■msg♦Count %d■module♦${module}■file♦app.ts`;
const entry = (domain, text, token = hash(text)) => ({ token, domain, text, removed: undefined });

/** The database of a build that has these modules. */
export function databaseOf(build = "A", modules = ["APP", "USB"]) {
  return new Database([
    entry(BUILD_DOMAIN, build),
    entry("trace", "PW_TRACE_EVENT_TYPE_INSTANT|0|APP||tick"),
    ...modules.flatMap((module) => [
      entry("", textOf(module)),
      entry(MODULE_DOMAIN, module, moduleToken(module)),
    ]),
  ]);
}

export const useDevices = () => useFreshGlobals(freshDevice());

/** Making one is a reboot of the one before. */
export class Device {
  clock = new FakeClock();
  stream = new FakeStream({ capacity: 1 << 16 });

  constructor({ build = "A", output, ...options } = {}) {
    Object.assign(globalThis, freshDevice(), { __redrootBuild: tokenText(hash(build)) });
    this.output = output;
    startConsole({ stream: this.stream, clock: this.clock, ...options });
  }

  /** Logs "Count N" from line 7, and lets a millisecond pass. */
  log(count, { module = "APP", level = Level.INFO } = {}) {
    logRing().write(packMetadata(level, 7, 0, moduleToken(module)), hash(textOf(module)), 1, count);
    return this.run(1);
  }

  tick() {
    tracer("APP").instant("tick");
    return this.run(1);
  }

  receive(bytes) {
    this.stream.give(bytes);
    return this.run();
  }

  /** Lets time pass, and gives what the device has sent, to `output` too. */
  run(milliseconds = 0) {
    this.clock.advance(milliseconds);
    const bytes = Buffer.from(this.stream.take());
    if (bytes.length) this.output?.(bytes);
    return bytes;
  }
}

/** A record in a few words. */
export function summary(record) {
  if (record.kind === "log") return record.message;
  if (record.kind === "text") return record.text;
  if (record.kind === "trace") return `${record.label} at ${record.time}`;
  return record.kind === "loss" ? `lost ${record.count} ${record.unit}` : record.kind;
}

export function decoderOf(database = databaseOf(), options = {}) {
  const records = [];
  return {
    records,
    decoder: new ConsoleDecoder({ database, onRecord: (record) => records.push(record), ...options }),
  };
}

/** The records of a whole stream that arrives in these pieces. */
export function decode(pieces, database?, options?) {
  const { decoder, records } = decoderOf(database, options);
  for (const piece of pieces) decoder.push(Buffer.from(piece));
  decoder.end();
  return records;
}
