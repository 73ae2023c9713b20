import { encodeUtf8 } from "redroot/bytes";
import { Level, type Logger, logger, setLogLevel } from "redroot/log";
import { Status, statusName } from "redroot/status";
import { allocatedBy, assert, toHex } from "redroot/testing";
import { hash } from "redroot/tokenizer";
import { captureLog, tokenHex } from "./capture.js";

const log = logger("IMU");
const IMU = hash("IMU") & 0xffff;
const token = (format, name) => tokenHex("calls.test.ts", format, "IMU", name);

describe("a compiled log call", () => {
  const capture = captureLog();
  const hexes = () => capture.take().map((record) => record.hex);

  it("records the time, the metadata, the token and the arguments", () => {
    capture.clock.microseconds = 2 ** 40 + 1;
    log.info("Battery %d mV, %.1f C", 3700, 23.5);
    const hex = `${token("Battery %d mV, %.1f C")}e8390000bc41`;
    assert.deepEqual(capture.take(), [
      { time: 2 ** 40 + 1, level: 2, flags: 0, line: 18, moduleToken: IMU, hex },
    ]);
  });

  it("has six levels, and short names that work apart from their logger", () => {
    log.debug("x");
    log.info("x");
    log.warn("x");
    log.error("x");
    log.critical("x");
    log.fatal("x");
    const { DBG, INF, WRN, ERR, CRT } = log;
    DBG("x");
    INF("x");
    WRN("x");
    ERR("x");
    CRT("x");
    const records = capture.take();
    assert.deepEqual(
      records.map((record) => record.level),
      [1, 2, 3, 4, 5, 7, 1, 2, 3, 4, 5],
    );
    assert.ok(records.every((record) => record.hex === token("x") && record.moduleToken === IMU));
  });

  it("takes a level and flags, constant or not; the level saturates and flags keep two bits", () => {
    log(Level.WARN, 1 | 2, "x");
    log.log(9, 6, "x");
    for (const [level, flags] of [
      [4, 1],
      [200, 7],
      [-1, 0],
    ])
      log(level, flags, "x");
    const expected = [
      [3, 3],
      [7, 2],
      [4, 1],
      [7, 3],
      [0, 0],
    ];
    assert.deepEqual(
      capture.take().map(({ level, flags }) => [level, flags]),
      expected,
    );
  });

  it("takes the module from the logger when it cannot tell which logger that is", () => {
    const say = (to: Logger | undefined) => to?.info("x");
    say(log);
    say(undefined);
    assert.deepEqual(
      capture.take().map(({ moduleToken, hex }) => [moduleToken, hex]),
      [[IMU, `${tokenHex("calls.test.ts", "x", undefined, "say")}03494d55`]],
    );
  });

  it("sends a module's name only if it is not the one that the logger's type says", () => {
    for (const to of [log, logger("USB") as never as typeof log]) to.info("x");
    assert.deepEqual(hexes(), [token("x"), `${tokenHex("calls.test.ts", "x")}03555342`]);
  });

  it("evaluates its receiver and each argument once, in order", () => {
    const steps = [];
    const get = () => (steps.push("logger"), log);
    get().info("%d %d", steps.push("a"), steps.push("b"));
    assert.deepEqual([steps, hexes()], [["logger", "a", "b"], [`${token("%d %d")}0406`]]);
  });

  it("sends a template's numbers as integers when all are, and otherwise as JavaScript prints them", () => {
    for (const value of [-1, 0.1, 2 ** 40, NaN]) log.info(`${value}% of ${1}`);
    const text = token("%s%% of %s");
    assert.deepEqual(hexes(), [
      `${token("%d%% of %d")}0102`,
      `${text}03302e310131`,
      `${text}0d313039393531313632373737360131`,
      `${text}034e614e0131`,
    ]);
  });

  it("sends a status's name as a nested token", () => {
    log.info("%s", statusName(Status.NOT_FOUND));
    assert.deepEqual(hexes(), [`${token("${pw::Status}#%08x")}0a`]);
  });

  it("does not throw on arguments of the wrong type", () => {
    const hostile: never = { toString: () => assert.ok(false), valueOf: () => assert.ok(false) } as never;
    log.info("%d %f %s %s", hostile, hostile, hostile, Symbol() as never);
    log.info("%d", 5n as never);
    assert.deepEqual(hexes(), [
      `${token("%d %f %s %s")}000000c07f013f0853796d626f6c2829`,
      `${token("%d")}0a`,
    ]);
  });

  it("sends any value for %s as String shows it, and for a number as Number reads it", () => {
    const text = (value) => toHex(Uint8Array.of(value.length, ...encodeUtf8(value)));
    log.info("%s %s %s %s", new RangeError("too far"), null, [1, 2], 0.1);
    log.info("%d %d", "12" as never, [3] as never);
    assert.deepEqual(hexes(), [
      token("%s %s %s %s") + ["RangeError: too far", "null", "1,2", "0.1"].map(text).join(""),
      `${token("%d %d")}1806`,
    ]);
  });

  it("fills in a template as the source would, even one that throws or is switched off", () => {
    let conversions = 0;
    const counted = { toString: () => `${++conversions}` };
    assert.throws(() => log.info(`${Symbol() as never}`), /TypeError/);
    setLogLevel(Level.WARN);
    log.info(`${counted}`);
    log.info("%s", counted);
    assert.deepEqual([conversions, hexes()], [1, []]);
  });

  it("gives a module's flags to each call that has none of its own", () => {
    const own = logger("IMU", { flags: 2 });
    const through = (to: Logger) => to.info("x");
    own.info("x");
    own.everyN(Level.INFO, 1, "x");
    own.hexdump(Level.INFO, "x", new Uint8Array(1));
    through(own);
    (own as never as Record<string, CallableFunction>).info("x");
    own(Level.INFO, 1, "x");
    own(Level.INFO, 0, "x");
    assert.deepEqual(
      capture.take().map((record) => record.flags),
      [2, 2, 2, 2, 2, 1, 0],
    );
  });

  it("keeps both records whole when an argument's toString logs", () => {
    const chatty = { toString: () => (log.warn("%s", "in"), "out") };
    log.info("%d %s", 1, chatty as never);
    assert.deepEqual(hexes(), [`${token("%s", "toString")}02696e`, `${token("%d %s")}02036f7574`]);
  });

  it("follows run-time levels, by module and by default", () => {
    const usb = logger("USB");
    setLogLevel(Level.WARN);
    setLogLevel(Level.DEBUG, "USB");
    const both = () => {
      log.info("x");
      log.warn("%s", "x");
      usb.debug("x");
      return capture.take().map((record) => record.level);
    };
    assert.deepEqual(both(), [3, 1]);
    setLogLevel(undefined, "USB");
    assert.deepEqual(both(), [3]);
    setLogLevel(8, "IMU");
    assert.deepEqual(both(), []);
  });

  it("holds levels for 16 modules, and refuses more or a bad level", () => {
    const results = Array.from({ length: 17 }, (_, at) => setLogLevel(Level.ERROR, `M${at}`));
    assert.deepEqual(results, [...Array(16).fill(Status.OK), Status.RESOURCE_EXHAUSTED]);
    assert.equal(setLogLevel(Level.INFO, "M3"), Status.OK);
    assert.equal(setLogLevel(9), Status.INVALID_ARGUMENT);
  });

  it("logs every Nth call, counting each call site apart, and evaluates every call's arguments", () => {
    let evaluated = 0;
    for (let at = 0; at < 7; at++) {
      log.everyN(Level.INFO, 3, "%d", (evaluated++, at));
      log.everyN(Level.INFO, 100, "%d", at);
    }
    assert.deepEqual(
      hexes(),
      ["0000", "0000", "0604", "0c04"].map((args) => token("%d (skipped %d)") + args),
    );
    assert.equal(evaluated, 7);
  });

  it("logs at most once an interval, with the skipped count and the rate", () => {
    for (let at = 0; at <= 10; at++, capture.clock.microseconds += 100_000)
      log.everyNDuration(Level.INFO, 1000, "x");
    assert.deepEqual(
      hexes(),
      ["0000", "1214"].map((args) => token("x (skipped %d, %d/s)") + args),
    );
  });

  it("allocates nothing, whatever its numbers", function () {
    const holder = { log, text: "text", count: 3 };
    function burst() {
      for (let at = 0; at < 10; at++) {
        log.info("%d %u", at, 0xffffffff);
        log.info("%d %.2f %lld %x %s", -at, at / 3, 2 ** 50, 255, "text");
        log.info(`${at} and ${at / 7}`);
        holder.log.info(`${holder.text} ${holder.count} ${statusName(at as Status)}`);
      }
    }
    log.info("the first record of a turn sets an alarm, which the fake clock allocates for");
    assert.deepEqual(allocatedBy(this, burst), { slots: 0, chunkBytes: 0 });
    assert.equal(capture.take().length, 41);
  });
});

describe("a log call that was not compiled", () => {
  const capture = captureLog();
  // The compiler cannot see through `any`.
  const plain = log as never as Record<string, CallableFunction> & CallableFunction;
  const texts = () => capture.take().map((record) => record.text);

  it("logs as text", () => {
    plain.warn("Battery %d mV, %.1f C", 3700, 23.5);
    plain(Level.ERROR, 2, "%s", "flagged");
    assert.deepEqual(capture.take(), [
      {
        time: 0,
        level: 3,
        flags: 0,
        line: 0,
        moduleToken: IMU,
        module: "IMU",
        text: "Battery 3700 mV, 23.5 C",
      },
      { time: 0, level: 4, flags: 2, line: 0, moduleToken: IMU, module: "IMU", text: "flagged" },
    ]);
  });

  it("takes a format without arguments as text, as a filled-in template is", () => {
    plain.info("50% done");
    plain.info("100%%");
    plain.info(undefined);
    assert.deepEqual(texts(), ["50% done", "100%", "undefined"]);
  });

  it("cuts a long text between characters, and says so", () => {
    plain.info("é".repeat(200));
    assert.deepEqual(texts(), [`${"é".repeat(91)}[...]`]);
  });

  it("follows levels and rate limits", () => {
    setLogLevel(Level.WARN, "IMU");
    plain.info("hidden");
    for (let at = 0; at < 3; at++) plain.everyN(Level.WARN, 2, "n=%d", at);
    assert.deepEqual(texts(), ["n=0 (skipped 0)", "n=2 (skipped 1)"]);
  });
});
