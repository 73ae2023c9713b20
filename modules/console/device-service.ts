import { writeUint32 } from "../bytes/integers.js";
import type { Alarm, Clock } from "../clock/index.js";
import type { ServerCall } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { buildTokens } from "../tokenizer/build.js";
import type { Device } from "./protocol.js";
import { traceRing } from "./trace-services.js";

const TOKENS_A_MESSAGE = 64;
const MAX_BATCH_SIZE = 440;
/** How long a followed trace's events wait, so that several share a packet. */
const TRACE_DELAY_MS = 10;

interface Owner {
  readonly clock: Clock;
  send(): void;
}

/** `redroot.Device`: which build this is, and its trace with absolute times. */
export class DeviceService implements Handlers<typeof Device> {
  readonly #console: Owner;
  #isBoot = true;
  #alarm: Alarm | undefined;
  #isTraceDue = false;
  /** How many events the client has been sent or told that it missed. */
  #nextEventId = 0;

  constructor(console: Owner) {
    this.#console = console;
  }

  GetInfo(call: ServerCall): void {
    let sent = 0;
    let isFirst = true;
    call.onWritable = () => {
      // Read now, not when the call opens: at boot, the app's files load after the console starts.
      const tokens = buildTokens().slice(sent, sent + TOKENS_A_MESSAGE);
      const bytes = new Uint8Array(4 * tokens.length);
      tokens.forEach((token, index) => writeUint32(bytes, 4 * index, token));
      const opening = isFirst
        ? { uptime: Math.floor(this.#console.clock.now()), isBoot: Number(this.#isBoot && !call.id) }
        : {};
      if (isFirst || tokens.length) call.write({ buildTokens: bytes, ...opening });
      else call.finish();
      sent += tokens.length;
      isFirst = this.#isBoot = false;
      return true;
    };
  }

  ReadTrace(call: ServerCall, { follow }: { follow?: number }): void {
    this.#isTraceDue = true;
    // The app may fill the buffer before the console next has a turn.
    if (follow) traceRing().watch(this, 1);
    call.onWritable = () => {
      if (this.#isTraceDue && this.#sendTrace(call)) return true;
      if (!follow) call.finish();
      return !follow;
    };
  }

  /** Makes a followed trace go out at the next chance. */
  hurry(): void {
    this.#isTraceDue = true;
  }

  /** The trace ring's call: first for one event, which starts the delay, and again if it gets half full. */
  onEvents(): void {
    const ring = traceRing();
    const half = ring.capacity >> 1;
    if (ring.size >= half) return this.#sendSoonest();
    (this.#alarm ??= this.#console.clock.alarm(() => this.#sendSoonest())).set(TRACE_DELAY_MS);
    ring.watch(this, half);
  }

  #sendSoonest(): void {
    this.#alarm?.cancel();
    this.hurry();
    this.#console.send();
  }

  #sendTrace(call: ServerCall): boolean {
    const ring = traceRing();
    const baseTicks = ring.baseTime;
    const firstEventId = (ring.removedEvents + ring.droppedEvents) >>> 0;
    const events = ring.take(MAX_BATCH_SIZE);
    const hasNews = events.length > 0 || firstEventId !== this.#nextEventId;
    this.#nextEventId = (ring.removedEvents + ring.droppedEvents) >>> 0;
    // Before the write, so that a stream that traces its own writes cannot keep this going.
    this.#isTraceDue = ring.size > 0;
    if (!ring.size) ring.watch(this, 1);
    if (hasNews) call.write({ events, baseTicks, ticksPerSecond: ring.clock.ticksPerSecond, firstEventId });
    return hasNews;
  }
}
