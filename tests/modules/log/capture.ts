import { configureLog, nullBackend, setLogLevel } from "redroot/log";
import { FakeClock, toHex } from "redroot/testing";
import { decodeUtf8 } from "redroot/bytes";
import { hash } from "redroot/tokenizer";
import { MODULE_COUNT } from "../../../modules/log/layout.js";
import { logRing } from "../../../modules/log/global.js";

/** Gives each test of the enclosing suite a fresh log, whose records it can `take`. */
export function captureLog() {
  const capture = {
    clock: new FakeClock(),
    take() {
      const records = [];
      for (let record; (record = logRing().peek()); logRing().pop()) {
        const { dropped, time, level, flags, line, moduleToken, isTokenized, module, message } = record;
        const body = isTokenized ? { hex: toHex(message) } : { module, text: decodeUtf8(message) };
        records.push(dropped ? { dropped } : { time, level, flags, line, moduleToken, ...body });
      }
      return records;
    },
  };
  function reset() {
    configureLog({ backend: nullBackend, bufferSize: 2048 });
    setLogLevel(undefined);
    logRing().state[MODULE_COUNT] = 0;
  }
  beforeEach(() => {
    reset();
    configureLog({ clock: (capture.clock = new FakeClock()), backend: { onRecords() {} } });
  });
  afterEach(reset);
  return capture;
}

/** The hex of the token that a log in a test file gets. Without a `module`, that travels as an argument. */
export function tokenHex(file, format, module, name) {
  const head = module === undefined ? `■module♦%s■msg♦${format}` : `■msg♦${format}■module♦${module}`;
  const text = `${head}■file♦tests/modules/log/${file}${name ? `■function♦${name}` : ""}`;
  return toHex(new Uint8Array(Uint32Array.of(hash(text)).buffer));
}
