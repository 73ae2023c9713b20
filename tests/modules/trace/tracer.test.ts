import { assert, toHex } from "redroot/testing";
import { getTokenizedTracer, tracer } from "redroot/trace";
import { hash } from "../../../modules/tokenizer/hash.js";
import { eventsOf, manualClock, useFreshGlobals } from "./support.js";

/** Its type hides it from the compiler, so its calls run as stock `tsc` would leave them. */
const uncompiled = (module): unknown => tracer(module);

describe("a tracer whose calls were not compiled", () => {
  useFreshGlobals({ __redrootTrace: {}, __redrootTracer: undefined });

  beforeEach(() => {
    getTokenizedTracer().configure({ clock: manualClock() });
    getTokenizedTracer().enable();
  });

  const events = () =>
    eventsOf(getTokenizedTracer().buffer.snapshot()).map(({ token, rest }) => [token, toHex(rest)]);
  const event = (text, rest = "") => [hash(`PW_TRACE_EVENT_TYPE_${text}`), rest];

  it("takes a group and an id in order, a name and a counter", () => {
    const trace = uncompiled("M");
    trace.start("a", "g", 5);
    trace.instant("job", { name: "hi" });
    trace.counter("level", 258);
    assert.deepEqual(events(), [
      event("ASYNC_START|0|M|g|a", "05"),
      event("INSTANT|0|M||job|@pw_arg_label", "6869"),
      event("INSTANT|0|M||level|@pw_arg_counter", "02010000"),
    ]);
    assert.equal(trace.ref("start", "a", "g", 0), events()[0][0]);
  });

  it("refuses a name that a decoder could not split", () => {
    assert.throws(() => uncompiled("M").instant("a|b"), /cannot contain "\|"/);
  });

  it("ends a scope that returns and one that throws", () => {
    const trace = uncompiled("M");
    assert.equal(
      trace.scope("a", () => 7),
      7,
    );
    assert.throws(() => trace.scope("b", () => assert.ok(false, "boom"), "g"), /boom/);
    assert.deepEqual(events(), [
      event("DURATION_START|0|M||a"),
      event("DURATION_END|0|M||a"),
      event("DURATION_GROUP_START|0|M|g|b"),
      event("DURATION_GROUP_END|0|M|g|b"),
    ]);
  });

  it("ends overlapping async calls, each under its own id, when they settle", async () => {
    const wait = uncompiled("M").wrap("wait", async (promise) => await promise);
    let release;
    const slow = wait(new Promise((resolve) => (release = resolve)));
    await assert.rejects(wait(Promise.reject(new Error("boom"))), /boom/);
    release(7);
    assert.equal(await slow, 7);
    const [[, first], [, second]] = events();
    assert.notEqual(first, second);
    const [start, end] = ["ASYNC_START|0|M|wait|wait", "ASYNC_END|0|M|wait|wait"];
    assert.deepEqual(events(), [
      event(start, first),
      event(start, second),
      event(end, second),
      event(end, first),
    ]);
  });

  it("passes a wrapped function its receiver and arguments, whether tracing is on or off", () => {
    const object = {
      base: 1,
      add: uncompiled("M").wrap("add", function (a, b) {
        return this.base + a + b;
      }),
    };
    assert.equal(object.add(2, 3), 6);
    getTokenizedTracer().enable(false);
    assert.equal(object.add(3, 4), 8);
    assert.equal(events().length, 2);
  });
});
