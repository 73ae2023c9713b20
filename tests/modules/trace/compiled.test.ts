import { allocatedBy, assert, toHex } from "redroot/testing";
import { ReturnFlags, getTokenizedTracer, tracer } from "redroot/trace";
import { hash } from "../../../modules/tokenizer/hash.js";
import { eventsOf, useFreshGlobals } from "./support.js";

const trace = tracer("M");

describe("compiled trace calls", () => {
  useFreshGlobals({ __redrootTrace: {}, __redrootTracer: undefined });
  beforeEach(() => getTokenizedTracer().enable());

  const events = () =>
    eventsOf(getTokenizedTracer().buffer.snapshot()).map(({ token, rest }) => [token, toHex(rest)]);
  const event = (text, rest = "") => [hash(`PW_TRACE_EVENT_TYPE_${text}`), rest];

  it("send a label or a group that is known only at run time", () => {
    const name = ["hi"].join();
    trace.start(name, "g", 3);
    trace.instant("a", name);
    trace.instant("job", { name });
    assert.deepEqual(events(), [
      event("ASYNC_START|0|M|g|label|@pw_arg_label", "036869"),
      event("INSTANT_GROUP|0|M|group|a|@pw_arg_group", "6869"),
      event("INSTANT|0|M||job|@pw_arg_label", "6869"),
    ]);
  });

  it("take constants and variables as options", () => {
    const group = "g";
    const flags = 2;
    const [id, data] = [5, Uint8Array.of(9)];
    trace.end("a", { group, flags, id, data });
    trace.counter("level", id, group);
    assert.deepEqual(events(), [
      event("ASYNC_END|2|M|g|a|hex", "0509"),
      event("INSTANT_GROUP|0|M|g|level|@pw_arg_counter", "05000000"),
    ]);
  });

  it("evaluate no argument while tracing is off", () => {
    let count = 0;
    trace.counter("n", ++count);
    getTokenizedTracer().enable(false);
    trace.counter("n", ++count);
    assert.equal(count, 1);
  });

  it("end a scope on a throw, and a wrapped async function when it settles", async () => {
    assert.throws(() => trace.scope("a", () => assert.ok(false)));
    const done = trace.wrap("b", async (value) => await value, "g")(7);
    assert.equal(events().length, 3);
    assert.equal(await done, 7);
    assert.deepEqual(events(), [
      event("DURATION_START|0|M||a"),
      event("DURATION_END|0|M||a"),
      event("ASYNC_START|0|M|g|b", "01"),
      event("ASYNC_END|0|M|g|b", "01"),
    ]);
  });

  it("give callbacks what a ref and a tracer's module can be compared with", () => {
    getTokenizedTracer().registerEventCallback(({ token, moduleToken }) =>
      token === trace.ref("instant", "noisy") || moduleToken !== trace.moduleToken
        ? ReturnFlags.SKIP_EVENT
        : 0,
    );
    trace.instant("noisy");
    trace.instant("kept");
    tracer("OTHER").instant("kept");
    assert.deepEqual(events(), [event("INSTANT|0|M||kept")]);
  });

  it("allocate nothing, in any form", function () {
    const [name, data] = [["a label"].join(), new Uint8Array(4)];
    const body = () => 1;
    const use = allocatedBy(this, () => {
      for (let id = 0; id < 50; id++) {
        trace.instant(name);
        trace.start("a", { group: "g", id, flags: 1, data, format: "@pw_py_struct_fmt:l" });
        trace.counter("n", id);
        trace.scope("s", body);
      }
    });
    assert.deepEqual(use, { slots: 0, chunkBytes: 0 });
  });
});
