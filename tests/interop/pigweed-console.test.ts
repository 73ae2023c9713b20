// The simulator's console, driven over a socket by Pigweed's own Python client.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { folderWith, startRedroot } from "../support/command.js";
import { python } from "./python.js";

const CLIENT = fileURLToPath(new URL("pigweed_console.py", import.meta.url));

const APP = `import { decodeUtf8 } from "redroot/bytes";
import { TraceTransferHandler, registerTransferHandler, startConsole } from "redroot/console";
import { clock, openConsoleStream } from "redroot/host";
import { logger } from "redroot/log";
import { MethodType, message, service } from "redroot/rpc";
import { Status } from "redroot/status";
import { EventType, TokenizedTracer, tracer } from "redroot/trace";
const log = logger("IMU"), trace = tracer("IMU");
log.debug("Battery %d mV, %.1f C", 3700, 23.5);
(logger("PLAIN") as any).error("Not tokenized");
for (let n = 0; n < 400; n++) trace.counter("n", n);
log.info("Ready");
const Text = message({ msg: [1, "bytes"] });
const Echo = service("pw.rpc.EchoService", { Echo: [MethodType.UNARY, Text, Text] });
startConsole({ stream: openConsoleStream(), clock }).register(Echo, {
  Echo(call, request) {
    const name = decodeUtf8(request.msg!);
    trace.scope("echo", () => trace.instant(name, "requests", 7));
    log.info("Echo of %s", name);
    log.warn("Done with %s", name);
    call.finish(Status.OK, request);
  },
});
otherResources().forEach(registerTransferHandler);
function otherResources() {
  const own = new TokenizedTracer();
  own.enable();
  own.registerEventCallback((event) => void ((event.id = 300), (event.data = "changed")));
  own.handleTraceEvent(trace.ref("instant", "step", { id: 1, name: "" }), EventType.ASYNC_STEP, 0, 1, 0, "raised");
  const locked = { id: 8, prepareRead: () => Status.PERMISSION_DENIED, finalizeRead() {} };
  return [new TraceTransferHandler({ id: 7, tracer: own }), locked];
}
export const named = () => trace.instant("step", { id: 1, name: "" });`;

describe("the console, against Pigweed's Python client", function () {
  this.timeout(600_000);
  let cwd, seen;

  before(async () => {
    const interpreter = python();
    cwd = folderWith({ "app.ts": APP });
    const sim = startRedroot(["sim", "app.ts", "--out", "out", "--listen", "0"], { cwd });
    try {
      const [, port] = await sim.waitFor(/tcp:127\.0\.0\.1:(\d+)/);
      const { stdout } = await promisify(execFile)(interpreter, [CLIENT, port, "out/tokens.csv"], {
        cwd,
        timeout: 300_000,
      });
      seen = JSON.parse(stdout);
    } finally {
      await sim.stop();
    }
  });

  const untimed = (logs) => logs.map((log) => log.slice(0, 4));
  const shapes = (events) => events.map(({ pid, ph, name, id }) => [pid, ph, name, id]);
  const echoOf = (name) => [
    ["IMU", "B", "echo", undefined],
    ["IMU", "n", name, 7],
    ["IMU", "E", "echo", undefined],
  ];

  it("sends boot logs and live ones with their level, module, line and time", () => {
    assert.deepEqual(untimed([...seen.boot, ...seen.live]), [
      ["DEBUG", "IMU", "Battery 3700 mV, 23.5 C", "app.ts:9"],
      ["ERROR", "PLAIN", "Not tokenized", ""],
      ["INFO", "IMU", "Ready", "app.ts:12"],
      ["INFO", "IMU", "Echo of first", "app.ts:19"],
      ["WARNING", "IMU", "Done with first", "app.ts:20"],
    ]);
    // The log that follows the span is on the same clock.
    const [hours, minutes, seconds] = seen.live[0][4].split(":").map(Number);
    assert.ok(Math.abs(hours * 3600 + minutes * 60 + seconds - seen.streamed[2].ts / 1e6) < 1);
  });

  it("serves the trace through pw_transfer, over several windows", () => {
    const events = JSON.parse(readFileSync(join(cwd, "boot.json"), "utf8")).filter(({ ph }) => ph);
    assert.equal(seen.ticksPerSecond, 1e6);
    assert.deepEqual(
      events.map(({ args }) => args.n),
      [...Array(400).keys()],
    );
  });

  it("serves it through GetTraceData and the legacy transfer protocol too", () => {
    assert.deepEqual([shapes(seen.streamed), shapes(seen.legacy)], [echoOf("first"), echoOf("second")]);
  });

  it("serves a second tracer once, with the id and data that a callback gave its event", () => {
    assert.deepEqual(seen.second.map(shapes), [[["IMU", "n", "changed", 300]], []]);
  });

  it("passes on a transfer handler's refusal", () => assert.equal(seen.locked, "PERMISSION_DENIED"));

  it("applies a filter", () => {
    assert.deepEqual([seen.isFilterKept, seen.filtered.map((log) => log[2])], [true, ["Done with second"]]);
  });

  it("answers the app's own service, and NOT_FOUND for what it lacks", () => {
    assert.deepEqual(
      [seen.echo, seen.unknownResource, seen.unknownMethod],
      ["first", "NOT_FOUND", "NOT_FOUND"],
    );
  });
});
