import { decodeUtf8 } from "redroot/bytes";
import { Status, sizeOf } from "redroot/status";
import { SeededRandom, allocatedBy, assert, fromHex, toHex } from "redroot/testing";
import {
  BUFFER_MAX_BLOCK_SIZE_BYTES,
  BUFFER_MAX_DATA_SIZE_BYTES,
  BUFFER_MAX_HEADER_SIZE_BYTES,
} from "redroot/trace";
import { getTokenizedTracer, getTraceBufferReader } from "redroot/trace";
import { EventType, ReturnFlags, TokenizedTracer, TraceBufferReader, dumpTrace } from "redroot/trace";
import { eventsOf, manualClock, useFreshGlobals } from "./support.js";

describe("TokenizedTracer", () => {
  let clock, tracer;

  function start(options = {}) {
    clock = options.clock ?? manualClock();
    tracer = new TokenizedTracer({ clock, ...options });
    tracer.enable();
  }

  const raise = (token, data?) => tracer.handleTraceEvent(token, EventType.INSTANT, 0, 0, 0, data);
  const raiseAt = (ticks, token = 1) => ((clock.ticks = ticks), raise(token));
  const events = () => eventsOf(tracer.buffer.snapshot());
  const tokens = () => events().map(({ token }) => token);
  const times = () => events().map(({ time }) => time);

  /** A sink that keeps each block in hex, and checks the size that it was promised. */
  function recordingSink() {
    let hex, promised;
    const sink = {
      blocks: [],
      startBlock: (size) => ((hex = ""), (promised = size), Status.OK),
      addBytes: (bytes, from, to) => (hex += toHex(bytes.subarray(from, to))),
      endBlock: () => (assert.equal(hex.length / 2, promised), sink.blocks.push(hex)),
    };
    return sink;
  }

  beforeEach(() => start());

  it("starts disabled, and records only while enabled", () => {
    tracer = new TokenizedTracer();
    assert.equal(tracer.isEnabled, false);
    raise(1);
    tracer.enable();
    raise(2);
    tracer.enable(false);
    raise(3);
    assert.deepEqual(tokens(), [2]);
    assert.equal(tracer.buffer.capacity, 256);
  });

  it("sends an id only with the async types, even when it is 0", () => {
    for (const type of Object.values(EventType)) tracer.handleTraceEvent(1, type, 0, type === 3 ? 300 : 0);
    const rests = events().map(({ rest }) => toHex(rest));
    assert.deepEqual(rests, ["", "", "ac02", "00", "00", "", "", "", ""]);
  });

  it("cuts a label at 20 bytes, between characters", () => {
    for (const label of ["x".repeat(30), "x".repeat(19) + "é", "x".repeat(16) + "🔋!", "a\0b"])
      raise(1, label);
    const labels = events().map(({ rest }) => decodeUtf8(rest));
    assert.deepEqual(labels, ["x".repeat(20), "x".repeat(19), "x".repeat(16) + "🔋", "a"]);
  });

  it("drops and counts an event with over 32 bytes of data, whose time the next one covers", () => {
    clock.ticks = 5;
    raise(1, new Uint8Array(33));
    clock.ticks = 9;
    raise(2, new Uint8Array(32));
    assert.deepEqual([tokens(), times(), tracer.buffer.droppedEvents], [[2], [9], 1]);
  });

  it("refuses a bad setting by name", () => {
    assert.throws(() => new TokenizedTracer({ maxDataSize: 109 }), /maxDataSize/);
    assert.throws(() => new TokenizedTracer({ bufferSize: -1 }), /bufferSize/);
    assert.throws(() => new TokenizedTracer({ queueSize: 0 }), /queueSize/);
    assert.throws(() => new TokenizedTracer({ clock: manualClock({ bits: 40 }) }), /bits/);
    assert.throws(() => new TokenizedTracer({ clock: { now: () => 0 } }), /ticksPerSecond/);
  });

  describe("time", () => {
    for (const bits of [undefined, 16])
      it(`keeps rising when a clock of ${bits ?? 32} bits wraps`, () => {
        const top = 2 ** (bits ?? 32);
        start({ clock: manualClock({ bits }) });
        for (const ticks of [top - 2, top - 1, 0, 3]) raiseAt(ticks);
        assert.deepEqual(times(), [top - 2, top - 1, top, top + 3]);
      });

    it("keeps a long gap whole on a clock of 64 bits", () => {
      start({ clock: manualClock({ bits: 64 }) });
      for (const ticks of [2 ** 40, 2 ** 50]) raiseAt(ticks);
      assert.deepEqual(times(), [2 ** 40, 2 ** 50]);
    });

    it("follows a rule of the clock's own", () => {
      start({ clock: manualClock({ delta: (last, now) => (last - now + 1000) % 1000 }) });
      for (const ticks of [10, 4, 998]) raiseAt(ticks);
      assert.deepEqual(times(), [10, 16, 22]);
    });

    it("is absolute after enabling, unless that would add it to earlier events", () => {
      const sink = recordingSink();
      tracer.registerSink(sink);
      for (const ticks of [10, 30, 70]) {
        if (ticks === 70) tracer.buffer.clear();
        tracer.enable();
        raiseAt(ticks);
        tracer.enable(false);
      }
      assert.deepEqual(sink.blocks, ["010000000a", "0100000014", "0100000046"]);
    });
  });

  describe("buffer", () => {
    it("keeps the newest events, at their true times, at any size", () => {
      const random = new SeededRandom(3);
      for (let round = 0; round < 30; round++) {
        start({ bufferSize: 40 + random.below(100) });
        const raised = [];
        for (let token = 0; token < 40; token++) {
          clock.ticks += random.below(2 ** random.below(24));
          raised.push({ token, time: clock.ticks, rest: random.bytes(random.below(20)) });
          raise(token, raised[token].rest);
          if (token === 20) tracer.configure({ bufferSize: 40 + random.below(100) });
        }
        assert.ok(tracer.buffer.size > tracer.buffer.capacity - 30);
        assert.deepEqual(events(), raised.slice(-events().length));
      }
    });

    it("is emptied by a reader in pieces of any size, across events that were overwritten", () => {
      start({ bufferSize: 12 });
      const reader = new TraceBufferReader(tracer.buffer);
      const piece = new Uint8Array(5);
      const file = [];
      for (const batch of [
        [1, 2],
        [100, 200, 201, 202],
      ]) {
        for (const ticks of batch) raiseAt(ticks);
        for (let read; (read = reader.read(piece)) !== Status.OUT_OF_RANGE;)
          file.push(...piece.subarray(0, sizeOf(read)));
      }
      const read = eventsOf(Uint8Array.from(file)).map(({ time }) => time);
      assert.deepEqual([read, tracer.buffer.size], [[1, 2, 201, 202], 0]);
    });

    it("is dumped as lines for a log", () => {
      raiseAt(0, 0x1a314367);
      const lines = [];
      dumpTrace(tracer, (line) => lines.push(line));
      const expected = ["begin", "ticks per second: 1000", "data: BWdDMRoA", "end"];
      assert.deepEqual(
        lines,
        expected.map((line) => `[TRACE] ${line}`),
      );
    });
  });

  describe("callbacks", () => {
    it("see every part of an event", () => {
      const seen = [];
      tracer.registerEventCallback(({ token, type, moduleToken, flags, id, data }) => {
        seen.push([token, type, moduleToken, flags, id, toHex(data)]);
      });
      tracer.handleTraceEvent(0xfedcba98, EventType.ASYNC_END, 0xffff, 0xffffffff, 255, fromHex("0102"));
      assert.deepEqual(seen, [[0xfedcba98, EventType.ASYNC_END, 0xffff, 255, 0xffffffff, "0102"]]);
    });

    it("can change an event's id and data, for later callbacks, sinks and the buffer", () => {
      const [seen, sink] = [[], recordingSink()];
      tracer.registerEventCallback((event) => {
        event.id += 0x100;
        event.data[1] = 0xff;
        event.data = event.data.subarray(1);
      });
      tracer.registerEventCallback(({ id, data }) => void seen.push(id, toHex(data)));
      tracer.registerSink(sink);
      const data = fromHex("010203");
      tracer.handleTraceEvent(1, EventType.ASYNC_STEP, 0, 5, 0, data);
      assert.deepEqual([seen, sink.blocks], [[0x105, "ff03"], ["01000000008502ff03"]]);
      assert.deepEqual([events()[0].rest, data], [fromHex("8502 ff03"), fromHex("010203")]);
    });

    it("can give any data that a call can, within the same limits", () => {
      start({ labelSize: 3, maxDataSize: 4 });
      const replacements = [0x01020304, "abcd", new Uint8Array(5), fromHex("01020304"), new Uint8Array(0)];
      tracer.registerEventCallback((event) => void (event.data = replacements[event.token]));
      replacements.forEach((_, token) => raise(token, fromHex("ee")));
      assert.deepEqual(
        events().map(({ token, rest }) => [token, toHex(rest)]),
        [
          [0, "04030201"],
          [1, "616263"],
          [3, "01020304"],
          [4, ""],
        ],
      );
      assert.equal(tracer.buffer.droppedEvents, 1);
    });

    it("can skip an event", () => {
      tracer.registerEventCallback(({ token }) => (token === 2 ? ReturnFlags.SKIP_EVENT : ReturnFlags.NONE));
      for (const token of [1, 2, 3]) raise(token);
      assert.deepEqual(tokens(), [1, 3]);
    });

    it("can start a capture at one event and end it after another", () => {
      tracer.enable(false);
      const whileEnabled = [];
      tracer.registerEventCallback(({ token }) => void (token === 2 && tracer.enable()), {
        onEveryEvent: true,
      });
      tracer.registerEventCallback(({ token }) => {
        whileEnabled.push(token);
        return token === 4 ? ReturnFlags.DISABLE_AFTER_PROCESSING : ReturnFlags.NONE;
      });
      for (const token of [1, 2, 3, 4, 5]) raise(token);
      assert.deepEqual([tokens(), whileEnabled, tracer.isEnabled], [[2, 3, 4], [2, 3, 4], false]);
    });

    it("leave the tracer working when they throw", () => {
      tracer.registerEventCallback(({ token }) => assert.notEqual(token, 1));
      assert.throws(() => raise(1));
      raise(2);
      assert.deepEqual(tokens(), [2]);
    });
  });

  describe("sinks", () => {
    it("get each event as a block, with no buffer at all", () => {
      start({ bufferSize: 0 });
      const sink = recordingSink();
      tracer.registerSink(sink);
      raiseAt(1);
      clock.ticks = 3;
      raise(2, fromHex("aa"));
      assert.deepEqual([sink.blocks, tokens()], [["0100000001", "0200000002aa"], []]);
    });

    it("get no block that is over Pigweed's sizes", () => {
      const sizes = [BUFFER_MAX_DATA_SIZE_BYTES, BUFFER_MAX_HEADER_SIZE_BYTES, BUFFER_MAX_BLOCK_SIZE_BYTES];
      assert.deepEqual(sizes, [32, 24, 56]);
      start({ clock: manualClock({ bits: 64 }) });
      const sink = recordingSink();
      tracer.registerSink(sink);
      clock.ticks = Number.MAX_SAFE_INTEGER;
      for (const extra of [0, 1])
        tracer.handleTraceEvent(
          1,
          EventType.ASYNC_STEP,
          0,
          2 ** 32 - 1,
          0,
          new Uint8Array(BUFFER_MAX_DATA_SIZE_BYTES + extra),
        );
      assert.deepEqual(
        sink.blocks.map((hex) => hex.length / 2),
        [49],
      );
    });

    it("pass over a block whose start they refuse", () => {
      const sink = { ...recordingSink(), startBlock: () => Status.UNAVAILABLE };
      tracer.registerSink(sink);
      raise(1);
      assert.deepEqual([sink.blocks, tokens()], [[], [1]]);
    });
  });

  for (const [name, make] of [
    ["EventCallback", () => () => {}],
    ["Sink", recordingSink],
  ])
    it(`has room for two of ${name}, and reuses it`, () => {
      const [a, b, c] = [make(), make(), make()];
      const steps = [
        ["register", a],
        ["register", a],
        ["register", b],
        ["register", c],
        ["unregister", a],
        ["unregister", a],
        ["register", c],
      ];
      const { OK, ALREADY_EXISTS, RESOURCE_EXHAUSTED, NOT_FOUND } = Status;
      assert.deepEqual(
        steps.map(([verb, hook]) => tracer[verb + name](hook)),
        [OK, ALREADY_EXISTS, OK, RESOURCE_EXHAUSTED, OK, NOT_FOUND, OK],
      );
      tracer.configure({ [`max${name}s`]: 3 });
      assert.equal(tracer[`register${name}`](a), OK);
    });

  describe("queue", () => {
    it("holds an event that a sink raises, and its data, until the block has ended", () => {
      const sink = recordingSink();
      const data = fromHex("aa");
      const addBytes = (bytes, from, to) => {
        if (bytes[from] === 1) raise(2, data);
        data[0] = 0;
        sink.addBytes(bytes, from, to);
      };
      tracer.registerSink({ ...sink, addBytes });
      raise(1);
      assert.deepEqual(sink.blocks, ["0100000000", "0200000000aa"]);
    });

    it("stops a callback that traces every event after five", () => {
      tracer.registerEventCallback(({ token }) => raise(token + 1));
      raise(1);
      assert.deepEqual([tokens(), tracer.buffer.droppedEvents], [[1, 2, 3, 4, 5], 1]);
    });

    it("keeps the order when a callback unregisters itself and then traces", () => {
      const once = () => (tracer.unregisterEventCallback(once), raise(2));
      tracer.registerEventCallback(once);
      raise(1);
      raise(3);
      assert.deepEqual(tokens(), [1, 2, 3]);
    });
  });

  for (const hasHooks of [false, true])
    it(`allocates nothing for an event${hasHooks ? " that a callback and a sink see" : ""}`, function () {
      if (hasHooks) {
        tracer.registerEventCallback((event) => (event.flags ? ReturnFlags.SKIP_EVENT : ReturnFlags.NONE));
        tracer.registerEventCallback((event) => void (event.data = ++event.id));
        tracer.registerSink({ addBytes() {} });
      }
      const data = [undefined, 7, "a label", new Uint8Array(8)];
      const use = allocatedBy(this, () => {
        for (let count = 0; count < 200; count++)
          tracer.handleTraceEvent(count, 1 + (count % 9), 0, count, 0, data[count % 4]);
      });
      assert.deepEqual(use, { slots: 0, chunkBytes: 0 });
    });
});

describe("getTraceBufferReader", () => {
  useFreshGlobals({ __redrootTracer: undefined, __redrootTraceReader: undefined, __redrootTrace: {} });

  it("goes on from where any caller left the program's trace", () => {
    getTokenizedTracer().configure({ clock: manualClock({ ticks: 9 }) });
    getTokenizedTracer().enable();
    getTokenizedTracer().handleTraceEvent(7, EventType.INSTANT);
    const file = new Uint8Array(6);
    for (const at of [0, 3]) getTraceBufferReader().read(file.subarray(at, at + 3));
    assert.deepEqual(
      [file, getTraceBufferReader().read(file)],
      [fromHex("05 07000000 09"), Status.OUT_OF_RANGE],
    );
  });
});
