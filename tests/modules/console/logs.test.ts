import { encodeUtf8 } from "redroot/bytes";
import { Level, configureLog, logger, nullBackend, setLogLevel } from "redroot/log";
import { MethodType, encodeMessage, message, service } from "redroot/rpc";
import { Status } from "redroot/status";
import { SeededRandom, allocatedBy, assert, fromHex, toHex } from "redroot/testing";
import {
  Device,
  Filter,
  FilterAction,
  FilterRule,
  Filters,
  Logs,
  TimeFormat,
} from "../../../modules/console/protocol.js";
import { logRing } from "../../../modules/log/global.js";
import { moduleToken, packMetadata } from "../../../modules/log/metadata.js";
import { PacketType } from "../../../modules/rpc/packet.js";
import { Peer, useDevice } from "./peer.js";

/** Hidden from the compiler, so that its records are text. */
const textLogger = (module): unknown => logger(module);
const say = (text) => textLogger("APP").info(text);
const texts = (peer) => peer.logs().map(({ text }) => text);

describe("the console's logs", () => {
  const device = useDevice();

  it("run no request's handler on the stack of a log call", () => {
    const Ping = service("demo.Ping", { Ping: [MethodType.UNARY, message({}), message({})] });
    const peer = new Peer();
    let calls = 0;
    peer.post(Ping.Ping);
    device.boot(peer, { sendLogs: true });
    device.console.register(Ping, { Ping: () => void calls++ });
    textLogger("APP").critical("now");
    assert.deepEqual([logRing().peek(), calls], [undefined, 0]);
    device.clock.advance(0);
    assert.deepEqual([calls, texts(peer)], [1, ["now"]]);
  });

  it("wait in the ring for a listener", () => {
    const peer = device.boot(new Peer());
    say("boot");
    device.clock.advance(1000);
    assert.deepEqual(peer.logs(), []);
    peer.post(Logs.Listen);
    say("later");
    device.clock.advance();
    assert.deepEqual(
      peer.logs().map(({ id, text, timestamp }) => [id, text, timestamp]),
      [
        [0, "boot", 0],
        [1, "later", 1000],
      ],
    );
  });

  it("carry pw_log's fields, in each form of time", () => {
    const peer = device.boot(new Peer());
    const expected = [
      "3a043412 0000 0a05 78563412 02 10d302 1801 2001",
      "3a043412 0000 0a05 78563412 02 10d302 1801 20dc0b",
      "0a05 78563412 02 10d302 1801 2805",
    ];
    for (const timeFormat of Object.values(TimeFormat)) {
      peer.post(Logs.Listen, { timeFormat });
      for (device.clock.microseconds of [1495, 1500])
        logRing().write(packMetadata(Level.WARN, 42, 1, 0x1234), 0x12345678, 1, 1);
      device.clock.advance();
      const [batch] = peer.take(Logs.Listen);
      assert.equal(toHex(batch.entries[1]), expected[timeFormat].replaceAll(" ", ""));
      assert.equal(batch.timeFormat ?? 0, timeFormat);
    }
  });

  it("are each delivered or counted, in order, however the reader stalls", () => {
    const random = new SeededRandom(4);
    const peer = device.boot(new Peer(64), { sendLogs: true });
    for (let count = 0; count < 1000; count++) {
      say(`${count} ${"x".repeat(random.below(40) ? 0 : 180)}`);
      if (!random.below(10)) device.clock.advance(1);
      if (!random.below(200)) peer.drain();
    }
    device.clock.advance();
    const entries = peer.logs();
    let logged = 0;
    for (const { dropped, text } of entries)
      if (dropped) logged += dropped;
      else assert.equal(parseInt(text), logged++);
    assert.equal(logged, 1000);
    assert.ok(entries.some(({ dropped }) => dropped));
    assert.ok(entries.filter(({ text }) => text).every(({ id }, at) => id === at));
  });

  it("wait again once the listener cancels", () => {
    const peer = device.boot(new Peer());
    peer.post(Logs.Listen);
    peer.post(Logs.Listen, {}, PacketType.CLIENT_ERROR);
    say("kept");
    device.clock.advance();
    assert.deepEqual(texts(peer), []);
    peer.post(Logs.Listen);
    assert.deepEqual(texts(peer), ["kept"]);
  });

  it("follow the console to another stream and back", () => {
    const home = device.boot(new Peer(), { sendLogs: true });
    say("one");
    const away = device.boot(new Peer());
    say("two");
    away.post(Logs.Listen);
    device.console.moveBack();
    say("three");
    device.clock.advance();
    assert.deepEqual([texts(home), texts(away)], [["one", "three"], ["two"]]);
    assert.equal(away.stream.onReadable, undefined);
  });

  it("are left to a backend that takes the console's place", () => {
    const peer = device.boot(new Peer(), { sendLogs: true });
    configureLog({ backend: nullBackend });
    say("gone");
    device.console.flush();
    assert.deepEqual(texts(peer), []);
  });

  it("are drained without allocating", function () {
    const stream = { write: (_, start, end) => end - start, read: () => 0 };
    device.boot({ stream }, { sendLogs: true });
    device.clock.advance();
    for (let count = 0; count < 50; count++) logRing().write(Level.INFO, 1, 1, count);
    assert.deepEqual(
      allocatedBy(this, () => device.console.flush()),
      { slots: 0, chunkBytes: 0 },
    );
    assert.equal(logRing().peek(), undefined);
  });

  describe("filter", () => {
    const { KEEP, DROP } = FilterAction;
    const filterId = encodeUtf8("logs");
    const usb = Uint8Array.of(moduleToken("USB"), moduleToken("USB") >> 8, 0, 0);
    const encode = (rules) => rules.map((rule) => encodeMessage(FilterRule, rule));
    const set = (peer, rules, id = filterId) =>
      peer.send(Filters.SetFilter, {
        filterId: id,
        filter: encodeMessage(Filter, { rules: encode(rules) }),
      })[0].status;

    function survivors(peer) {
      for (const module of ["USB", "APP"])
        for (const level of ["debug", "info", "warn"]) textLogger(module)[level](`${module} ${level}`);
      device.clock.advance();
      return texts(peer);
    }

    it("sets levels by module, over the app's own, and can be read and undone", () => {
      const peer = device.boot(new Peer(), { sendLogs: true });
      setLogLevel(Level.INFO);
      const rules = [
        { module: usb, action: KEEP },
        { leastLevel: Level.WARN, action: KEEP },
        { action: DROP },
      ];
      assert.equal(set(peer, rules), Status.OK);
      assert.deepEqual(survivors(peer), ["USB debug", "USB info", "USB warn", "APP warn"]);
      assert.equal(logRing().isEnabled(packMetadata(Level.INFO, 0, 0, moduleToken("APP"))), false);
      assert.deepEqual(peer.send(Filters.ListFilterIds)[0].filterIds, [filterId]);
      assert.deepEqual(peer.send(Filters.GetFilter, { filterId })[0].rules, encode(rules));
      set(peer, []);
      assert.deepEqual(survivors(peer), ["USB info", "USB warn", "APP info", "APP warn"]);
    });

    it("follows rules that no level could express", () => {
      const peer = device.boot(new Peer(), { sendLogs: true });
      set(peer, [
        { action: FilterAction.INACTIVE },
        { thread: fromHex("01"), action: DROP },
        { anyFlags: 2, action: KEEP },
        { module: encodeUtf8("APP"), leastLevel: Level.INFO, action: DROP },
      ]);
      textLogger("APP")(Level.ERROR, 3, "flagged");
      assert.deepEqual(survivors(peer), ["flagged", "USB debug", "USB info", "USB warn", "APP debug"]);
    });

    it("stays as it was after a bad request", () => {
      const peer = device.boot(new Peer(), { sendLogs: true });
      assert.equal(set(peer, [{ action: DROP }], encodeUtf8("other")), Status.NOT_FOUND);
      assert.equal(set(peer, [{ action: DROP }, { action: 3 }]), Status.INVALID_ARGUMENT);
      assert.equal(set(peer, Array(35).fill({ action: DROP })), Status.RESOURCE_EXHAUSTED);
      assert.equal(survivors(peer).length, 6);
    });
  });
});

describe("the console", () => {
  const device = useDevice();

  it("announces a boot once, with every token of its build", () => {
    const peer = device.boot(new Peer());
    globalThis.__redrootBuild = "0a0b0c0d".repeat(70);
    device.clock.advance(0);
    const messages = peer.take(Device.GetInfo);
    assert.deepEqual(
      messages.map(({ isBoot, status }) => isBoot ?? status),
      [1, undefined, Status.OK],
    );
    assert.equal(messages.map(({ buildTokens = [] }) => toHex(buildTokens)).join(""), "0d0c0b0a".repeat(70));
    device.clock.advance(5);
    const [{ isBoot, uptime }] = peer.send(Device.GetInfo);
    assert.deepEqual([isBoot, uptime], [0, 5000]);
  });

  it("serves the app's own service, and NOT_FOUND for any other", () => {
    const Text = message({ text: [1, "bytes"] });
    const Echo = service("pw.rpc.EchoService", { Echo: [MethodType.UNARY, Text, Text] });
    const peer = device.boot(new Peer());
    assert.deepEqual(peer.send(Echo.Echo), [{ status: Status.NOT_FOUND }]);
    device.console.register(Echo, { Echo: (call, request) => call.finish(Status.OK, request) });
    assert.deepEqual(peer.send(Echo.Echo, { text: fromHex("7e") }), [
      { text: fromHex("7e"), status: Status.OK },
    ]);
  });

  it("answers every request of a client that reads late", () => {
    const peer = device.boot(new Peer(200));
    for (let count = 0; count < 12; count++) peer.post(Filters.ListFilterIds);
    assert.equal(peer.take(Filters.ListFilterIds).length, 12);
  });

  it("gives the app a turn while a client sends without end", () => {
    let reads = 0;
    device.boot({
      stream: { write: (_, start, end) => end - start, read: (buffer) => (reads++, buffer.length) },
    });
    device.console.flush();
    assert.ok(reads > 0 && reads < 100);
    device.console.close();
  });
});
