import { readUint32 } from "../../../modules/bytes/integers.js";
import { readVarint, varintEnd } from "../../../modules/bytes/varint.js";

/** A trace clock whose time the test sets. */
export function manualClock(settings = {}) {
  const clock = { ticks: 0, ticksPerSecond: 1000, now: () => clock.ticks, ...settings };
  return clock;
}

/** The events of a trace file, with absolute times. `rest` is the id and the data. */
export function eventsOf(file) {
  const events = [];
  for (let at = 0, time = 0; at < file.length; at += 1 + file[at]) {
    const end = at + 1 + file[at];
    time += readVarint(file, at + 5);
    events.push({
      token: readUint32(file, at + 1),
      time,
      rest: file.slice(varintEnd(file, at + 5, end), end),
    });
  }
  return events;
}

/** Gives these globals these values for each test, and puts the host's back after it. */
export function useFreshGlobals(fresh) {
  let saved;
  beforeEach(() => {
    saved = Object.fromEntries(Object.keys(fresh).map((name) => [name, globalThis[name]]));
    Object.assign(globalThis, fresh);
  });
  afterEach(() => void Object.assign(globalThis, saved));
}
