import assert from "node:assert/strict";
import fc from "fast-check";
import {
  Device as DeviceService,
  LogEntries,
  LogEntry,
  Logs,
  TraceRpc,
} from "../../../modules/console/protocol.js";
import { encodeFrame } from "../../../modules/hdlc/index.js";
import { PacketType, RpcPacket } from "../../../modules/rpc/packet.js";
import { encodeMessage } from "../../../modules/rpc/protobuf.js";
import { hash } from "../../../modules/tokenizer/hash.js";
import { getTokenizedTracer } from "../../../modules/trace/index.js";
import { Timeline } from "../../../tools/decode/timeline.js";
import { Device, databaseOf, decode, decoderOf, summary, useDevices } from "./device.js";

const seed = 3;
const bytesOf = (buffer) => Array.from(buffer, (byte) => [byte]);
const textOf = (records) => records.map(({ text = "" }) => text).join("");
const logsOf = (records) => records.filter(({ kind }) => kind === "log").map(summary);

function streamed({ serviceId, methodId }, payload) {
  const packet = { type: PacketType.SERVER_STREAM, channelId: 1, serviceId, methodId, payload };
  return encodeFrame(82, encodeMessage(RpcPacket, packet));
}

describe("ConsoleDecoder", () => {
  useDevices();

  /** A device that has announced itself, and that announcement. */
  function boot(options = {}) {
    const device = new Device({ sendLogs: true, ...options });
    return [device, device.run()];
  }

  it("gives a log's time, level, module, file and line, after the build", () => {
    const [device, hello] = boot();
    device.run(2.5);
    assert.deepEqual(decode([hello, device.log(5)]), [
      { kind: "build", id: hash("A").toString(16).padStart(8, "0"), isInDatabase: true },
      {
        kind: "log",
        time: 2500,
        level: 2,
        flags: 0,
        module: "APP",
        file: "app.ts",
        line: 7,
        message: "Count 5",
      },
    ]);
  });

  it("reads a Pigweed device's text entries, deltas, loss reasons and text frames", () => {
    const entries = [
      {
        message: Buffer.from("one"),
        lineLevel: 5000 * 8 + 4,
        timestamp: 64,
        module: Buffer.from("M"),
        file: Buffer.from("a.cc"),
      },
      { message: Buffer.from("Slow drain"), dropped: 3 },
      { message: Buffer.from("two"), timeSinceLastEntry: 32 },
    ].map((entry) => encodeMessage(LogEntry, entry));
    const frames = [
      streamed(Logs.Listen, encodeMessage(LogEntries, { entries })),
      encodeFrame(1, Buffer.from("hi")),
    ];
    const [one, loss, two, text] = decode(frames, undefined, { ticksPerSecond: 32 });
    assert.deepEqual([one.time, one.level, one.line, one.module, one.file], [2e6, 4, 5000, "M", "a.cc"]);
    assert.deepEqual([loss.count, loss.reason, two.time, text.text], [3, "Slow drain", 3e6, "hi\n"]);
  });

  describe("with damage", () => {
    const counts = [0, 63, -63, 3, 4];
    const edits = {
      dropped: () => [[]],
      flipped: (byte) =>
        [0x01, 0x20, 0x80, 0xff, byte ^ 0x7e, byte ^ 0x7d].filter(Boolean).map((mask) => [byte ^ mask]),
      inserted: (byte) => [0x00, 0x03, 0x41, 0x7d, 0x7e, 0xa5].map((extra) => [extra, byte]),
    };

    for (const [name, edit] of Object.entries(edits))
      it(`loses only the frame in which a byte is ${name}, and says so, at every offset`, () => {
        const [device, hello] = boot();
        const frames = counts.map((count) => device.log(count));
        const capture = Buffer.concat(frames);
        const all = counts.map((count) => `Count ${count}`);
        let losses = 0;
        for (let at = 0, frame = 0, end = frames[0].length; at < capture.length; at++) {
          if (at === end) end += frames[++frame].length;
          for (const replacement of edit(capture[at])) {
            const damaged = Buffer.concat([
              capture.subarray(0, at),
              Buffer.from(replacement),
              capture.subarray(at + 1),
            ]);
            for (const pieces of [[damaged], bytesOf(damaged)]) {
              const records = decode([hello, ...pieces]);
              const place = `offset ${at}, ${replacement}: ${records.map(summary)}`;
              assert.ok(!records.some(({ kind }) => kind === "reboot"), place);
              if (logsOf(records).length === all.length) continue;
              losses++;
              assert.deepEqual(logsOf(records), all.toSpliced(frame, 1), place);
              const report = frame === frames.length - 1 ? /^lost \d+ bytes$/ : /^lost 1 logs$/;
              assert.ok(
                records.some((record) => report.test(summary(record))),
                place,
              );
            }
          }
        }
        assert.ok(losses > capture.length);
      });

    it("joins at any offset, and counts the logs that came before", () => {
      const [device] = boot();
      const [first, second] = [device.log(1), device.log(2)];
      for (let at = 2; at < first.length; at++)
        assert.deepEqual(
          decode([first.subarray(at), second])
            .map(summary)
            .slice(-2),
          ["lost 1 logs", "Count 2"],
        );
    });

    it("holds a bounded amount of a frame that never ends", () => {
      const { decoder, records } = decoderOf();
      decoder.push(Buffer.from("7ea503" + "01".repeat(100_000), "hex"));
      assert.ok(records.length > 1);
    });

    it("never throws, whatever the bytes or the packets", () => {
      const method = fc.constantFrom(
        Logs.Listen,
        DeviceService.GetInfo,
        DeviceService.ReadTrace,
        TraceRpc.GetTraceData,
      );
      const byte = fc.oneof(fc.nat(255), fc.constantFrom(0x7e, 0x7d, 0xa5, 3, 0x24, 0x0a, 0x08, 0x10, 1, 2));
      const bytes = fc.array(byte, { maxLength: 30 }).map((list) => Uint8Array.from(list));
      const nested = fc.array(bytes).map((entries) => encodeMessage(LogEntries, { entries }));
      const frame = fc
        .tuple(method, fc.oneof(bytes, nested))
        .map(([which, payload]) => streamed(which, payload));
      const property = fc.property(fc.array(fc.oneof(bytes, frame)), (pieces) => {
        const timeline = new Timeline();
        const records = decode([...pieces, streamed(Logs.Listen, Buffer.from("0a040a026f6b", "hex"))]);
        records.forEach((record) => timeline.place(record));
        assert.equal(logsOf(records).at(-1), "ok");
      });
      fc.assert(property, { seed, numRuns: 500 });
    });
  });

  describe("with plain text", () => {
    it("gives boot text, a frame and an unfinished panic at once and in order", () => {
      const [device] = boot();
      const { decoder, records } = decoderOf();
      decoder.push(
        Buffer.concat([
          Buffer.from("ESP-ROM ✓\r\nrst:0x1\r\n"),
          device.log(1),
          Buffer.from("Guru Meditation"),
        ]),
      );
      assert.deepEqual(records.map(summary), ["ESP-ROM ✓\n", "rst:0x1\n", "Count 1", "Guru Meditation"]);
    });

    it("gives a panic that cut a frame short, once the device is quiet", () => {
      const [device] = boot();
      const { decoder, records } = decoderOf();
      decoder.push(Buffer.concat([device.log(1).subarray(0, 7), Buffer.from("\r\nBacktrace: 0x4037")]));
      decoder.flush();
      assert.match(records.map(summary).join(), /^lost \d+ bytes,.*Backtrace: 0x4037$/s);
    });

    it("still reads a frame that pauses on the way", () => {
      const [device] = boot();
      const { decoder, records } = decoderOf();
      for (const byte of bytesOf(device.log(1))) {
        decoder.push(Buffer.from(byte));
        if (byte[0] !== 0x7e) decoder.flush();
      }
      assert.deepEqual(records.map(summary), ["Count 1"]);
    });

    it("keeps all text and every frame, however they are mixed and split", () => {
      const [device] = boot();
      const frames = [0, 1, 2, 3].map((count) => device.log(count));
      const text = fc.string({
        unit: fc.constantFrom("~", "}", "a", " ", "\n", "é", "¥", "1", "\x1b"),
        maxLength: 12,
      });
      const texts = fc.array(text, { minLength: 5, maxLength: 5 });
      const property = fc.property(texts, fc.integer({ min: 1, max: 40 }), (between, size) => {
        const stream = Buffer.concat(
          between.flatMap((part, at) => [Buffer.from(part), frames[at] ?? Buffer.alloc(0)]),
        );
        const records = decode(
          Array.from({ length: stream.length / size + 1 }, (_, at) =>
            stream.subarray(at * size, (at + 1) * size),
          ),
        );
        const merged = records.map((record) => record.text ?? `<${summary(record)}>`).join("");
        assert.equal(merged, between.map((part, at) => part + (at < 4 ? `<Count ${at}>` : "")).join(""));
      });
      fc.assert(property, { seed, numRuns: 500 });
    });

    it("reads $Base64 lines as logs, and tokens inside other text, a byte at a time", () => {
      const message = Buffer.alloc(5, 0x0e);
      message.writeUint32LE(hash("■msg♦Count %d■module♦USB■file♦app.ts"));
      const token = `$${message.toString("base64")}`;
      const records = decode(bytesOf(Buffer.from(`${token}\r\n1.500000 WRN ${token}\nsee ${token} here\n`)));
      const [bare, full] = records.map(({ time, level, module, message }) => [time, level, module, message]);
      assert.deepEqual(
        [bare, full],
        [
          [undefined, 0, "USB", "Count 7"],
          [1.5e6, 3, "USB", "Count 7"],
        ],
      );
      assert.match(textOf(records), /^see .*Count 7.* here\n$/);
    });
  });

  describe("across reboots", () => {
    it("shows one reboot, whether or not the announcement arrives", () => {
      const [before, hello] = boot();
      const first = [hello, before.log(1), before.log(2)];
      const [after, again] = boot();
      const log = after.log(3);
      for (const rest of [[again, log], [log]])
        assert.deepEqual(decode([...first, ...rest]).map(summary), [
          "build",
          "Count 1",
          "Count 2",
          "reboot",
          "Count 3",
        ]);
    });

    it("takes a time past 2^32 microseconds for no reboot", () => {
      const [device, hello] = boot({ sendTrace: true });
      getTokenizedTracer().enable();
      device.clock.microseconds = 2 ** 32 - 1000;
      const records = decode([hello, device.log(1), device.log(2), device.tick(), device.run(10)]);
      assert.deepEqual(
        records.slice(1).map(({ time }) => time),
        [2 ** 32 - 1000, 2 ** 32, 2 ** 32 + 1000],
      );
    });

    it("puts a later boot after an earlier one on the timeline", () => {
      const pieces = [5, 1].flatMap((wait) => {
        const [device, hello] = boot();
        return [hello, device.run(wait), device.log(wait)];
      });
      const timeline = new Timeline();
      const events = decode(pieces).flatMap((record) => timeline.place(record) ?? []);
      assert.deepEqual(
        events.map(({ name, ts }) => [name, ts]),
        [
          ["Count 5", 5000],
          ["reboot", 5000],
          ["Count 1", 6000],
        ],
      );
    });
  });

  describe("with another build's database", () => {
    for (const isAnnounced of [true, false])
      it(`warns once and decodes what it can, ${isAnnounced ? "with" : "without"} an announcement`, () => {
        const [device, hello] = boot({ build: "B" });
        const logs = ["USB", "APP", "USB"].map((module) => device.log(1, { module }));
        const records = decode(isAnnounced ? [hello, ...logs] : logs, databaseOf("A", ["APP"]));
        assert.equal(records.filter(({ kind }) => kind === "warning").length, 1);
        assert.match(logsOf(records).join(), /^\$\S{8},Count 1,\$\S{8}$/);
      });
  });
});
