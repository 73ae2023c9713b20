import { decodeUtf8 } from "redroot/bytes";
import { base64Backend, configureLog, flushLog, logger, textBackend } from "redroot/log";
import { FakeStream, SeededRandom, allocatedBy, assert, heapInUse } from "redroot/testing";
import { readVarint } from "../../../modules/bytes/varint.js";
import { captureLog } from "./capture.js";

const log = logger("RING");
const plain = log as never as Record<string, CallableFunction>;

describe("the log ring", () => {
  const capture = captureLog();

  it("hands records over after the turn, and a critical one at once", () => {
    let offers = 0;
    configureLog({ backend: { onRecords: () => offers++ } });
    log.info("a");
    log.error("b");
    assert.equal(offers, 0);
    capture.clock.advance();
    assert.equal(offers, 1);
    log.critical("c");
    assert.equal(offers, 2);
  });

  it("drops whole records when nothing reads, and reports how many", () => {
    for (let at = 0; at < 1000; at++) log.info("%d", at % 60);
    const records = capture.take();
    const { dropped } = records.pop();
    assert.equal(records.length + dropped, 1000);
    assert.equal(records.length, Math.ceil(2048 / 19));
    assert.ok(records.every((record) => record.hex.length === 10));
  });

  it("puts each loss notice where the loss was, whatever the reader's pace", () => {
    const random = new SeededRandom(1);
    let next = 0;
    let budget = 0;
    configureLog({
      bufferSize: 100,
      backend: {
        onRecords(reader) {
          for (let record; budget > 0 && (record = reader.peek()); budget--, reader.pop()) {
            if (!record.dropped) assert.equal(readVarint(record.message, 4) / 2, next);
            next += record.dropped || 1;
          }
        },
      },
    });
    for (let at = 0; at < 5000; at++) {
      log.info("%d %s", at, "x".repeat(random.below(40)));
      if (!random.below(6)) budget = random.below(8);
      if (!random.below(4)) capture.clock.advance();
    }
    budget = Infinity;
    flushLog();
    assert.equal(next, 5000);
  });

  it("loses nothing in a burst that the backend can take", () => {
    const stream = new FakeStream({ capacity: 20_000 });
    configureLog({ backend: base64Backend(stream) });
    for (let at = 0; at < 1000; at++) log.info("%d", at);
    capture.clock.advance();
    assert.equal(decodeUtf8(stream.take()).match(/^\$\S+$/gm).length, 1000);
  });

  it("keeps waiting records when it is resized, even below their size", () => {
    for (let at = 0; at < 50; at++) log.info("%d", at);
    configureLog({ bufferSize: 20 });
    log.info("no room");
    assert.deepEqual(
      capture.take().map((record) => record.dropped ?? 0),
      [...Array(50).fill(0), 1],
    );
    assert.throws(() => configureLog({ bufferSize: 0 }), /bufferSize must be a positive/);
  });

  it("keeps a backend's exception out of the log call, and raises it from the alarm", () => {
    configureLog({ backend: { onRecords: () => assert.ok(false, "broken backend") } });
    log.fatal("x");
    assert.throws(() => capture.clock.advance(), /broken backend/);
  });

  it("stays flat over 100,000 calls, and drains without allocating", function () {
    const sink = { write: (_, start, end) => end - start, read: () => 0, close() {} };
    configureLog({ backend: base64Backend(sink) });
    function burst(count) {
      for (let at = 0; at < count; at++) log.info("%d %f", at, 0.5);
    }
    burst(1000);
    assert.deepEqual(
      allocatedBy(this, () => burst(1000)),
      { slots: 0, chunkBytes: 0 },
    );
    const { slots, chunkBytes } = heapInUse(this);
    burst(100_000);
    const after = heapInUse(this);
    assert.ok(after.slots <= slots && after.chunkBytes <= chunkBytes);
  });
});

describe("the line backends", () => {
  const capture = captureLog();

  function linesOf(backend, capacity) {
    const stream = new FakeStream({ capacity });
    configureLog({ backend: backend(stream), bufferSize: 30 });
    capture.clock.microseconds = 1_500_000;
    log.info("v=%d", 7);
    plain.warn("v=%d", 8);
    log.info("lost unless the stream has room");
    log.info("lost too");
    log.info("and this");
    log.info("and this");
    capture.clock.advance();
    let text = "";
    for (let bytes; (bytes = stream.take()).length;) text += decodeUtf8(bytes);
    return text.split("\n");
  }

  it("write Pigweed's prefixed Base64, and text for what was not tokenized", () => {
    const lines = linesOf(base64Backend, 4096);
    assert.match(lines[0], /^\$[A-Za-z0-9+/]{6}4=$/);
    assert.deepEqual([lines[1], lines.length], ["WRN RING: v=8", 7]);
  });

  it("write the time and the level in text", () => {
    const lines = linesOf(textBackend, 4096);
    assert.match(lines[0], /^1\.500000 INF \$\S{8}$/);
    assert.equal(lines[1], "1.500000 WRN RING: v=8");
  });

  it("send whole lines through a stream that takes three bytes at a time, and report the loss", () => {
    const lines = linesOf(base64Backend, 3);
    assert.deepEqual([lines[1], lines.at(-2), lines.length], ["WRN RING: v=8", "WRN 3 logs were dropped", 5]);
  });
});
