import assert from "node:assert/strict";
import fc from "fast-check";
import { Backlog } from "../../../tools/viewer/backlog.js";
import { ALL_LOGS, parseSearch, passes } from "../../../tools/viewer/page/model/filter.js";
import { MAX_LANES, MAX_ROWS } from "../../../tools/viewer/page/model/lanes.js";
import { Store } from "../../../tools/viewer/page/model/store.js";
import { Viewport } from "../../../tools/viewer/page/model/viewport.js";

const SEED = { seed: 1, numRuns: 200 };
const ROOMY = { events: 1e6, characters: 1e9 };

const log = (ts, name = "m", level = "INF", pid = "APP") => ({
  ...{ pid, tid: "log", name, ts, ph: "I", cat: "log" },
  args: { level, file: "src/app.ts", line: 7 },
});
const trace = (ts, ph, name, more = {}) => ({ pid: "APP", tid: "work", name, ts, ph, ...more });
const names = (list) => list.items.map(({ event }) => event.name);

function storeOf(events, limit = ROOMY) {
  const store = new Store(limit);
  for (const event of events) store.add(event);
  return store;
}

function rowsOf({ rows }) {
  return rows.map(({ spans, instants }) =>
    [...spans.items, ...instants.items].map(({ event, time, end }) => `${event.name} ${time}-${end}`),
  );
}

describe("the viewer's lanes", () => {
  it("nest the spans of a group, and leave open one that has not ended", () => {
    const events = [
      [1, "B", "outer"],
      [2, "B", "inner"],
      [3, "E", "inner"],
      [4, "B", "next"],
      [5, "E", "other"],
    ];
    const [lane] = storeOf(events.map((each) => trace(...each))).lanes.list;
    assert.deepEqual(rowsOf(lane), [["outer 1-Infinity"], ["inner 2-3", "next 4-5"]]);
  });

  it("tell flows apart by their ids, and put each step on its flow", () => {
    const events = [
      [1, "b", 1],
      [2, "b", 2],
      [3, "e", 1],
      [4, "n", 2],
      [5, "b", 3],
      [6, "e", 2],
      [7, "e", 9],
    ];
    const store = storeOf(events.map(([ts, ph, id]) => trace(ts, ph, `${ph}${id}`, { id, cat: "log" })));
    assert.deepEqual(rowsOf(store.lanes.list[0]), [
      ["b1 1-3", "b3 5-Infinity"],
      ["b2 2-6", "n2 4-4"],
    ]);
    assert.equal(store.shown.length, 0);
  });

  it("end open spans at a reboot", () => {
    const reboot = { pid: "device", name: "reboot", ts: 4, ph: "I", cat: "reboot" };
    const [span] = storeOf([trace(1, "B", "a"), reboot, trace(9, "E", "a")]).all.items;
    assert.deepEqual([span.end, span.isCutShort], [4, true]);
  });

  it("are bounded, in number and in height, and lose no item", () => {
    const store = storeOf(
      Array.from({ length: 3000 }, (_, at) => trace(at, "B", "a", { tid: `group ${at}` })),
    );
    const { list } = store.lanes;
    assert.deepEqual(
      [list.length, list.at(-1).rows.length, list.at(-1).all.length],
      [MAX_LANES + 1, MAX_ROWS, 2900],
    );
  });
});

describe("the viewer's store", () => {
  it("filters by level, module and text, and keeps a loss in sight", () => {
    const loss = { pid: "device", name: "3 logs were lost", ts: 4, ph: "I", cat: "loss" };
    const store = storeOf([log(1, "a (b)", "DBG"), log(2, "B", "ERR", "USB"), log(3, "c", "???"), loss]);
    const shown = (filter) => names(Object.assign(store, { filter: { ...ALL_LOGS, ...filter } }).shown);
    assert.deepEqual(shown({ leastLevel: 3 }), ["B", "c", loss.name]);
    assert.deepEqual(shown({ module: "USB" }), ["B", loss.name]);
    assert.deepEqual(shown({ search: parseSearch("(B") }), ["a (b)"]);
    assert.deepEqual(shown({ search: parseSearch("/^[bc]$/") }), ["B", "c"]);
    assert.deepEqual(shown({ search: parseSearch("app.ts:7") }), ["a (b)", "B", "c"]);
  });

  it("finds a span's first log, or else the nearest", () => {
    const spans = [
      [11, 30],
      [12, 13],
      [18, 19],
      [50, 51],
    ];
    const store = storeOf([
      ...[10, 20, 25].map((ts) => log(ts)),
      ...spans.flatMap(([start, end]) => [trace(start, "B", "s"), trace(end, "E", "s")]),
    ]);
    const found = store.all.items.filter(({ isSpan }) => isSpan).map((span) => store.shown.indexNear(span));
    assert.deepEqual(found, [1, 0, 1, 2]);
  });

  it("stays in order and within its limit, whatever comes", () => {
    const limit = { events: 20, characters: 1500 };
    const event = fc.oneof(
      fc
        .tuple(fc.nat(50), fc.string({ maxLength: 200, size: "max" }), fc.constantFrom("INF", "ERR"))
        .map((each) => log(...each)),
      fc.tuple(fc.nat(50), fc.constantFrom(..."BEbneI"), fc.string()).map((each) => trace(...each)),
    );
    const check = (events) => {
      const store = storeOf(events, limit);
      const { items } = store.all;
      assert.ok(items.length <= limit.events && names(store.all).join("").length <= limit.characters);
      assert.equal(items.length + store.dropped, events.length);
      assert.deepEqual(
        items,
        items.toSorted((a, b) => a.time - b.time || a.serial - b.serial),
      );
      assert.deepEqual(
        store.shown.items,
        items.filter((item) => passes(store.filter, item)),
      );
      const drawn = store.lanes.list.flatMap(({ rows }) =>
        rows.flatMap(({ spans, instants }) => [...spans.items, ...instants.items]),
      );
      assert.deepEqual(new Set(drawn), new Set(items.filter(({ isEnd }) => !isEnd)));
      assert.equal(store.counts.log + store.counts.trace, drawn.length);
    };
    fc.assert(fc.property(fc.array(event, { maxLength: 80, size: "max" }), check), { ...SEED, numRuns: 60 });
  });
});

describe("the viewer's backlog", () => {
  it("gives a reader every event once, or counts those that it missed", () => {
    const check = (bursts) => {
      const backlog = new Backlog({ events: 8, characters: 1e6 });
      let [position, expected] = [0, 0];
      for (const [added, most] of [...bursts, [0, Infinity]]) {
        for (let count = 0; count < added; count++) backlog.add(log(backlog.end));
        const { events, next } = backlog.read(position, most);
        assert.ok(events.length <= 9);
        for (const { cat, name, ts } of events)
          if (cat === "loss") expected += parseInt(name);
          else assert.equal(ts, expected++);
        position = next;
      }
      assert.equal(expected, backlog.end);
    };
    fc.assert(fc.property(fc.array(fc.tuple(fc.nat(20), fc.integer({ min: 1, max: 9 }))), check), SEED);
  });
});

describe("the viewer's viewport", () => {
  it("zooms about a point, stays within the capture, and grows with it only while fitted", () => {
    const viewport = new Viewport();
    const seen = () => [Math.round(viewport.start), Math.round(viewport.end)];
    viewport.setBounds(0, 500);
    viewport.setBounds(0, 1000);
    assert.deepEqual(seen(), [-20, 1020]);
    viewport.zoom(1 / 4, 500);
    viewport.setBounds(0, 2000);
    assert.deepEqual(seen(), [370, 630]);
    viewport.pan(100);
    assert.deepEqual(seen(), [1780, 2040]);
    viewport.zoomTo({ time: 100, end: 200, isSpan: true });
    assert.deepEqual(seen(), [50, 250]);
    viewport.zoom(0, 150);
    assert.deepEqual(seen(), [145, 155]);
  });
});
