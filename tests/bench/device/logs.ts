// Log and trace calls, and the plain text that they compete with.
import { startConsole } from "redroot/console";
import { encodeFrame } from "redroot/hdlc";
import { Level, configureLog, flushLog, logger, setLogLevel } from "redroot/log";
import { encodeMessage } from "redroot/rpc";
import { getTokenizedTracer, tracer } from "redroot/trace";
import { microseconds } from "../../../modules/clock/kernels.js";
import { Logs, RPC_ADDRESS, TimeFormat } from "../../../modules/console/protocol.js";
import { WRITE } from "../../../modules/log/layout.js";
import { PacketType, RpcPacket } from "../../../modules/rpc/packet.js";
import { measure, nothing, report } from "./measure.js";

const log = logger("IMU");
const trace = tracer("IMU");
/** The loops never yield, so no alarm could fire: the ring drains each time that it fills. */
const clock = { now: microseconds, alarm: () => ({ set() {}, cancel() {}, close() {} }) };
const axis = "pitch";
/** Large, so that the rows that end in the ring do not measure emptying it. The drained row has the default. */
const RING_SIZE = 1 << 15;

let sent = 0;
let request;
const stream = {
  write: (bytes, start = 0, end = bytes.length) => ((sent += end - start), end - start),
  read(buffer) {
    const count = request?.length ?? 0;
    if (request) buffer.set(request);
    request = undefined;
    return count;
  },
  close() {},
};

// The text baselines are written out in their loops, with no function call and no level check.
const ring = new Uint8Array(RING_SIZE);
let filled = 0;

function integersAsText(count) {
  for (let at = 0; at < count; at++) {
    const line = new Uint8Array(
      ArrayBuffer.fromString(`${microseconds()} INF IMU Battery ${3700} mV, current ${at & 511} mA\n`),
    );
    if (filled + line.length > ring.length) filled -= stream.write(ring, 0, filled);
    ring.set(line, filled);
    filled += line.length;
  }
}

function floatAsText(count) {
  for (let at = 0; at < count; at++) {
    const line = new Uint8Array(
      ArrayBuffer.fromString(`${microseconds()} INF IMU Angle ${(at / 7).toFixed(1)} on ${axis}\n`),
    );
    if (filled + line.length > ring.length) filled -= stream.write(ring, 0, filled);
    ring.set(line, filled);
    filled += line.length;
  }
}

function integers(count) {
  for (let at = 0; at < count; at++) log.info("Battery %d mV, current %d mA", 3700, at & 511);
}

function float(count) {
  for (let at = 0; at < count; at++) log.info("Angle %.1f on %s", at / 7, axis);
}

function numbers(count) {
  for (let at = 0; at < count; at++) log.info("Battery %d mV, %.1f C", 3700, at / 7);
}

function numbersAsText(count) {
  for (let at = 0; at < count; at++) {
    const line = new Uint8Array(
      ArrayBuffer.fromString(`${microseconds()} INF IMU Battery ${3700} mV, ${(at / 7).toFixed(1)} C\n`),
    );
    if (filled + line.length > ring.length) filled -= stream.write(ring, 0, filled);
    ring.set(line, filled);
    filled += line.length;
  }
}

function events(count) {
  for (let at = 0; at < count; at++) trace.instant("sample");
}

function empty(_format, _first, _second) {}

configureLog({
  clock,
  bufferSize: RING_SIZE,
  backend: { onRecords: (reader) => reader.popTo(reader.state[WRITE]) },
});
// The empty native calls take what the compiled calls pass: a log's metadata, token, types and integers, and a
// trace's token and details. The empty JavaScript calls take what the source does.
measure("native call", (count) => {
  for (let at = 0; at < count; at++) nothing(0x12345678, 0x12345678, 2, 3700, at & 511);
});
measure("integers", integers);
measure("integers as text", integersAsText);
measure("numbers", numbers);
measure("numbers as text", numbersAsText);
measure("float", float);
measure("float as text", floatAsText);

setLogLevel(Level.WARN);
measure("log off", integers);
measure("JavaScript call", (count) => {
  for (let at = 0; at < count; at++) empty("Battery", 3700, at & 511);
});
setLogLevel(undefined);

startConsole({ stream, clock });
getTokenizedTracer().enable(true);
measure("trace", events);
measure("short native call", (count) => {
  for (let at = 0; at < count; at++) nothing(0x12345678, 1);
});
getTokenizedTracer().enable(false);
measure("trace off", events);
measure("short JavaScript call", (count) => {
  for (let at = 0; at < count; at++) empty("sample");
});

configureLog({ bufferSize: 2048 });
// As `redroot console` asks for them.
const { serviceId, methodId, request: listen } = Logs.Listen;
const payload = encodeMessage(listen, { timeFormat: TimeFormat.MICROSECOND_DELTAS });
request = encodeFrame(
  RPC_ADDRESS,
  encodeMessage(RpcPacket, {
    type: PacketType.REQUEST,
    channelId: 1,
    serviceId,
    methodId,
    callId: 1,
    payload,
  }),
);
stream.onReadable();
measure("drained", integers);
for (const [name, loop] of [
  ["drained", integers],
  ["integers as text", integersAsText],
]) {
  flushLog();
  sent = filled = 0;
  loop(10_000);
  flushLog();
  report(`${name} bytes`, (sent + filled) / 10_000);
}
sent = 0;
for (let at = 0; at < 100; at++, flushLog()) integers(1);
report("alone bytes", sent / 100);
