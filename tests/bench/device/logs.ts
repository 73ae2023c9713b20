// Log and trace calls, and the plain text that they compete with.
import { startConsole } from "redroot/console";
import { encodeFrame } from "redroot/hdlc";
import { Level, base64Backend, configureLog, logger, setLogLevel } from "redroot/log";
import { encodeMessage } from "redroot/rpc";
import { getTokenizedTracer, tracer } from "redroot/trace";
import { clock } from "../../../hosts/moddable/clock.js";
import { microseconds } from "../../../modules/clock/kernels.js";
import { Logs, RPC_ADDRESS, TimeFormat } from "../../../modules/console/protocol.js";
import { PacketType, RpcPacket } from "../../../modules/rpc/packet.js";
import { Wire, idle, measure, nothing } from "./measure.js";

const log = logger("IMU");
const trace = tracer("IMU");
const axis = "pitch";
const stream = new Wire();
/** Large, so that the rows that end in a ring never empty it. The others have the default. */
const RING_SIZE = 1 << 16;

// The text lines are written out in their loops, with no function call and no level check.
const ring = new Uint8Array(RING_SIZE);
let filled = 0;

function integersAsText(steps) {
  for (let at = 0; at < steps; at++) {
    const line = new Uint8Array(
      ArrayBuffer.fromString(`${microseconds()} INF IMU Battery ${3700} mV, current ${at & 511} mA\n`),
    );
    if (filled + line.length > ring.length) filled -= stream.write(ring, 0, filled);
    ring.set(line, filled);
    filled += line.length;
  }
}

function numbersAsText(steps) {
  for (let at = 0; at < steps; at++) {
    const line = new Uint8Array(
      ArrayBuffer.fromString(`${microseconds()} INF IMU Battery ${3700} mV, ${(at / 7).toFixed(1)} C\n`),
    );
    if (filled + line.length > ring.length) filled -= stream.write(ring, 0, filled);
    ring.set(line, filled);
    filled += line.length;
  }
}

function floatAsText(steps) {
  for (let at = 0; at < steps; at++) {
    const line = new Uint8Array(
      ArrayBuffer.fromString(`${microseconds()} INF IMU Angle ${(at / 7).toFixed(1)} on ${axis}\n`),
    );
    if (filled + line.length > ring.length) filled -= stream.write(ring, 0, filled);
    ring.set(line, filled);
    filled += line.length;
  }
}

function integers(steps) {
  for (let at = 0; at < steps; at++) log.info("Battery %d mV, current %d mA", 3700, at & 511);
}

function numbers(steps) {
  for (let at = 0; at < steps; at++) log.info("Battery %d mV, %.1f C", 3700, at / 7);
}

function float(steps) {
  for (let at = 0; at < steps; at++) log.info("Angle %.1f on %s", at / 7, axis);
}

function events(steps) {
  for (let at = 0; at < steps; at++) trace.instant("sample");
}

/** What firmware does: it logs once, and returns to the event loop. */
function turns(steps) {
  for (let at = 0; at < steps; at++) {
    log.info("Battery %d mV, current %d mA", 3700, at & 511);
    idle(100);
  }
}

function empty(_format, _first, _second) {}

function asBase64(loop, options = {}) {
  configureLog({ clock, backend: base64Backend(stream), ...options });
  return loop;
}

const intoRing = (loop) => asBase64(loop, { bufferSize: RING_SIZE });

/** The console as the host starts it, once `redroot console` has asked for the logs. */
function throughConsole(loop) {
  startConsole({ stream, clock });
  const { serviceId, methodId, request } = Logs.Listen;
  const payload = encodeMessage(request, { timeFormat: TimeFormat.MICROSECOND_DELTAS });
  const packet = { type: PacketType.REQUEST, channelId: 1, serviceId, methodId, callId: 1, payload };
  stream.incoming = encodeFrame(RPC_ADDRESS, encodeMessage(RpcPacket, packet));
  stream.onReadable();
  idle(100);
  return loop;
}

function tracing(isEnabled) {
  getTokenizedTracer().configure({ bufferSize: RING_SIZE });
  startConsole({ stream, clock, sendTrace: true });
  getTokenizedTracer().enable(isEnabled);
  return events;
}

const rows = {
  lone: () => throughConsole(turns),
  "lone-base64": () => asBase64(turns),
  burst: () => throughConsole((steps) => (integers(steps), idle(100))),
  integers: () => intoRing(integers),
  numbers: () => intoRing(numbers),
  float: () => intoRing(float),
  "log-off": () => (setLogLevel(Level.WARN), intoRing(integers)),
  trace: () => tracing(true),
  "trace-off": () => tracing(false),
  text: () => (steps) => (integersAsText(steps), (filled -= stream.write(ring, 0, filled))),
  "text-numbers": () => numbersAsText,
  "text-float": () => floatAsText,
  loop: () => (steps) => {
    for (let at = 0; at < steps; at++);
  },
  turn: () => (steps) => {
    for (let at = 0; at < steps; at++) idle(100);
  },
  // The empty native calls take what the compiled calls pass: a log's metadata, token, types and integers, and a
  // trace's token and details. The empty JavaScript calls take what the source does.
  "native-5": () => (steps) => {
    for (let at = 0; at < steps; at++) nothing(0x12345678, 0x12345678, 2, 3700, at & 511);
  },
  "native-2": () => (steps) => {
    for (let at = 0; at < steps; at++) nothing(0x12345678, 1);
  },
  "call-3": () => (steps) => {
    for (let at = 0; at < steps; at++) empty("Battery", 3700, at & 511);
  },
  "call-1": () => (steps) => {
    for (let at = 0; at < steps; at++) empty("sample");
  },
};

measure(rows, () => {
  stream.write(ring, 0, filled);
  idle(1000);
});
