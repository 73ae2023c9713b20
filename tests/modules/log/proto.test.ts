import { FLAG_BITS, LEVEL_BITMASK, LEVEL_BITS, Level, logger } from "redroot/log";
import {
  LogEntry,
  encodeLog,
  encodeLogRecord,
  encodeTokenizedLog,
  packLineLevel,
  unpackLineLevel,
} from "redroot/log/proto";
import { decodeMessage } from "redroot/rpc";
import { Status, sizeOf, statusOf } from "redroot/status";
import { assert, fromHex } from "redroot/testing";
import { logRing } from "../../../modules/log/global.js";
import { Logs } from "../../../modules/console/protocol.js";
import { Peer, useDevice } from "../console/peer.js";
import { captureLog } from "./capture.js";

function encoded(encode, ...args) {
  const buffer = new Uint8Array(300);
  const result = encode(buffer, ...args);
  assert.equal(statusOf(result), Status.OK);
  return buffer.slice(0, sizeOf(result));
}

describe("the log's bit constants", () => {
  const capture = captureLog();

  it("are Pigweed's, and say what a record keeps", () => {
    assert.deepEqual([LEVEL_BITS, LEVEL_BITMASK, FLAG_BITS], [3, 7, 2]);
    logger("APP")(LEVEL_BITMASK, 0xff, "Every bit");
    const [{ level, flags }] = capture.take();
    assert.deepEqual([level, flags], [2 ** LEVEL_BITS - 1, 2 ** FLAG_BITS - 1]);
  });
});

describe("a LogEntry", () => {
  const TEXT = { level: Level.WARN, timestamp: 300, message: "é" };

  it("packs a line and a level, neither of which spills into the other", () => {
    assert.equal(packLineLevel(1234, Level.ERROR), 9876);
    assert.deepEqual(unpackLineLevel(packLineLevel(2 ** 29 - 1, 7)), { line: 2 ** 29 - 1, level: 7 });
    assert.deepEqual(unpackLineLevel(packLineLevel(2 ** 29 + 4, 9)), { line: 4, level: 1 });
  });

  it("holds text, with only the attributes that it has", () => {
    assert.deepEqual(encoded(encodeLog, { ...TEXT, module: "", flags: 0 }), fromHex("0a02c3a9 1003 20ac02"));
    assert.deepEqual(
      encoded(encodeLog, { ...TEXT, line: 16, flags: 0x80, module: "M", file: "F", thread: "T" }),
      fromHex("0a02c3a9 108301 188001 20ac02 3a014d 420146 4a0154"),
    );
  });

  it("holds a token, with its module's in four bytes", () => {
    const log = { level: Level.INFO, timestamp: 0.9, message: fromHex("01020304") };
    assert.deepEqual(encoded(encodeTokenizedLog, log), fromHex("0a0401020304 1002 2000"));
    assert.deepEqual(
      encoded(encodeTokenizedLog, { ...log, moduleToken: 0xbeef, thread: "T" }),
      fromHex("0a0401020304 1002 2000 3a04efbe0000 4a0154"),
    );
  });

  it("is written whole or not at all", () => {
    const buffer = new Uint8Array(9);
    assert.equal(encodeLog(buffer.subarray(1), TEXT), Status.RESOURCE_EXHAUSTED);
    for (const flaw of [{ message: "" }, { timestamp: -1 }, { timestamp: NaN }, { timestamp: 2 ** 53 }])
      assert.equal(encodeLog(buffer, { ...TEXT, ...flaw }), Status.INVALID_ARGUMENT);
    assert.deepEqual(buffer, new Uint8Array(9));
    assert.equal(sizeOf(encodeLog(buffer, TEXT)), 9);
  });

  describe("of a backend's record", () => {
    const device = useDevice();

    it("is what the console sends for it", () => {
      const peer = device.boot(new Peer());
      const text: unknown = logger("PLAIN");
      device.clock.microseconds = 12_345_678;
      for (const [name, log] of [
        ["tokenized", () => logger("APP")(Level.WARN, 2, "Count %d", 7)],
        ["with no module", () => logger().info("Hello")],
        ["text", () => text.error("Plain")],
      ]) {
        log();
        const ours = decodeMessage(LogEntry, encoded(encodeLogRecord, logRing().peek()));
        const [{ entries }] = peer.send(Logs.Listen);
        assert.deepEqual(
          [ours],
          entries.map((entry) => decodeMessage(LogEntry, entry)),
          name,
        );
        assert.equal(ours.timestamp, 12_345);
      }
    });

    it("says how many were lost, at a time in any unit", () => {
      const notice = { dropped: 5, time: 2000, level: 5, message: fromHex("01") };
      assert.deepEqual(encoded(encodeLogRecord, notice), fromHex("2002 3005"));
      assert.deepEqual(encoded(encodeLogRecord, notice, notice.time), fromHex("20d00f 3005"));
    });
  });
});
