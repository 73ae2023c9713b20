// Entries from redroot/log/proto on XS, read by Pigweed's own protobuf classes and log decoder.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { folderWith, redroot } from "../support/command.js";
import { python } from "./python.js";

const APP = `import { Level, type LogBackend, base64Backend, configureLog, flushLog, logger } from "redroot/log";
import { encodeLog, encodeLogRecord, encodeTokenizedLog } from "redroot/log/proto";
import { openConsoleStream } from "redroot/host";
import { type StatusWithSize, sizeOf } from "redroot/status";
import { tokenizeToBuffer } from "redroot/tokenizer";
const log = logger("IMU"), buffer = new Uint8Array(100), entries: string[] = [];
const keep = (result: StatusWithSize) => entries.push(buffer.slice(0, sizeOf(result)).reduce((hex, byte) => hex + (256 + byte).toString(16).slice(1), ""));
const names = { module: "RADIO", file: "radio.ts", thread: "main" };
keep(encodeLog(buffer, { level: Level.ERROR, timestamp: 2 ** 40, message: "No réponse", line: 70000, flags: 200, ...names }));
const message = new Uint8Array(5);
tokenizeToBuffer(message, "The answer is %d", 42);
keep(encodeTokenizedLog(buffer, { level: Level.DEBUG, timestamp: 0, message, line: 9, moduleToken: log.moduleToken }));
const backend: LogBackend = {
  onRecords(reader) {
    for (let record; (record = reader.peek()); reader.pop()) keep(encodeLogRecord(buffer, record, 1500));
  },
};
configureLog({ backend });
log.warn("Battery %d mV", 3700);
flushLog();
configureLog({ backend: base64Backend(openConsoleStream()) });
for (const entry of entries) log.info("entry %s", entry);`;

const DECODE = `
import json, sys
from pw_log.log_decoder import Log, LogStreamDecoder
from pw_log.proto import log_pb2
from pw_tokenizer import Detokenizer
decoder = LogStreamDecoder(print, Detokenizer("out/tokens.csv"), timestamp_parser=str)
for text in sys.argv[1:]:
    entry = log_pb2.LogEntry.FromString(bytes.fromhex(text))
    log = decoder.parse_log_entry_proto(entry)
    line_level = Log.unpack_line_level(entry.line_level)
    entry.DiscardUnknownFields()
    print(json.dumps([
        entry.SerializeToString().hex() == text, line_level.level, line_level.line,
        log.flags, log.timestamp, log.module_name, log.thread_name, log.file_and_line, log.message,
    ]))`;

describe("LogEntry messages from XS, against Pigweed's Python", () => {
  it("hold every attribute, in the bytes that its own classes write", () => {
    const cwd = folderWith({ "main.ts": APP });
    const { status, stdout, stderr } = redroot(["sim", "main.ts", "--console", "base64", "--out", "out"], {
      cwd,
    });
    assert.equal(status, 0, stderr);
    const entries = [...stdout.matchAll(/entry (\w+)/g)].map(([, hex]) => hex);
    const output = execFileSync(python(), ["-c", DECODE, ...entries], { cwd, encoding: "utf8" });
    assert.deepEqual(
      output
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
      [
        // Pigweed gives levels as Python's logging numbers them.
        [true, 40, 70000, 200, String(2 ** 40), "RADIO", "main", "radio.ts:70000", "No réponse"],
        [true, 10, 9, 0, "0", "IMU", "", ":9", "The answer is 42"],
        [true, 30, 19, 0, "1500", "IMU", "", "main.ts:19", "Battery 3700 mV"],
      ],
    );
  });
});
