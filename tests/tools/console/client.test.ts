import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { Device as DeviceService, Logs, TraceCapture, TraceRpc } from "../../../modules/console/protocol.js";
import { traceCaptureService, traceRpcService } from "../../../modules/console/trace-services.js";
import { FrameDecoder, encodeFrame } from "../../../modules/hdlc/index.js";
import { Level } from "../../../modules/log/index.js";
import { RpcServer } from "../../../modules/rpc/index.js";
import { Status } from "../../../modules/status/index.js";
import { getTokenizedTracer } from "../../../modules/trace/index.js";
import { ConsoleClient } from "../../../tools/console/client.js";
import { parseLevels } from "../../../tools/console/levels.js";
import { RpcClient } from "../../../tools/console/rpc-client.js";
import { Device, databaseOf, summary, useDevices } from "./device.js";

describe("ConsoleClient", () => {
  useDevices();
  let client, device, seen, isLinkUp;

  const output = (bytes) => isLinkUp && queueMicrotask(() => client.push(bytes));
  const reboot = () => (device = new Device({ output })).run();

  /** Every exchange happens in microtasks, so one turn is enough for it to end. */
  const settle = () => setImmediate();

  async function connect(options = {}, write = (bytes) => isLinkUp && device.receive(bytes)) {
    client = new ConsoleClient({
      database: databaseOf(),
      onRecord: (record) => seen.push(summary(record)),
      ...options,
    });
    client.connect(write);
    await settle();
  }

  beforeEach(() => {
    seen = [];
    isLinkUp = false;
    reboot();
    isLinkUp = true;
  });

  afterEach(() => client.disconnect());

  it("does not take a stall of its own process for the device's silence", async () => {
    const records = [];
    client = new ConsoleClient({ database: databaseOf(), onRecord: (record) => records.push(record) });
    client.push(Buffer.from("$AAAA"));
    const rest = new Promise((resolve) => setTimeout(() => resolve(client.push(Buffer.from("AAA=\n"))), 210));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 250);
    await rest;
    assert.deepEqual(records.filter(({ kind }) => kind === "text").map(summary), ["$AAAAAAA=\n"]);
  });

  it("gets the boot logs, and sets the levels again after a reboot", async () => {
    device.log(1, { level: Level.WARN });
    await connect({ levels: parseLevels("warn,USB=debug") });
    for (let boot = 0; boot < 2; boot++) {
      device.log(2);
      device.log(3, { module: "USB", level: Level.DEBUG });
      reboot();
      await settle();
    }
    assert.deepEqual(seen, ["build", "Count 1", "Count 3", "reboot", "Count 3", "reboot"]);
  });

  it("asks a silent device again, and so finds one that rebooted unseen", async () => {
    await connect({ timeoutMs: 20 });
    device.log(1);
    await settle();
    isLinkUp = false;
    reboot();
    isLinkUp = true;
    device.log(2);
    while (!seen.includes("Count 2")) await settle();
    assert.deepEqual(seen, ["build", "Count 1", "reboot", "Count 2"]);
  });

  it("fetches the trace so far and up to the end, and then leaves logs on the device", async () => {
    getTokenizedTracer().enable();
    for (let count = 0; count < 40; count++) device.tick();
    await connect({ trace: true });
    device.tick();
    await client.finish();
    assert.deepEqual(
      [seen[1], seen[2], seen.at(-1)],
      ["lost 4 trace events", "tick at 4000", "tick at 40000"],
    );
    assert.equal(device.log(1).length, 0);
  });

  it("fetches the trace of a device that has only Pigweed's services", async () => {
    const write = (packet, end) => (output(encodeFrame(82, packet.slice(0, end))), Status.OK);
    const server = new RpcServer({ output: { write } });
    server.register(TraceRpc, traceRpcService);
    server.register(TraceCapture, traceCaptureService);
    const decoder = new FrameDecoder({ maxPayloadSize: 512 });
    await connect({ trace: true, levels: parseLevels("info") }, (bytes) => {
      for (const frame of Array.from(bytes, (byte) => decoder.process(byte)))
        if (frame.payload) server.processPacket(frame.payload);
      while (server.poll());
    });
    device.run(3);
    device.tick();
    await client.finish();
    assert.deepEqual(seen, ["warning", "tick at 3000"]);
  });
});

describe("RpcClient", () => {
  it("gives up on a call that gets no answer, and on one that a newer call replaces", async () => {
    const rpc = new RpcClient({ write() {}, timeoutMs: 1 });
    const replies = await Promise.all(
      [Logs.Listen, Logs.Listen, DeviceService.GetInfo].map((method) => rpc.call(method, {})),
    );
    assert.deepEqual(
      replies.map(({ status }) => status),
      [Status.CANCELLED, Status.DEADLINE_EXCEEDED, Status.DEADLINE_EXCEEDED],
    );
  });
});
