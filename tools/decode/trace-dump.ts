// A trace that a device printed to its log: Base64, between `[TRACE] begin` and `[TRACE] end`.

const LINE = /\[TRACE\] (?:(begin)\b|(end)\b|ticks per second: (\d+)|data: ?([A-Za-z0-9+/=]*))/g;

/** Pigweed encodes each event on its own, so padding may come anywhere. */
function decodeBase64(text: string): Uint8Array {
  // A dump that was cut short may end in a digit that holds no whole byte.
  const runs = text.split(/=+/).map((run) => atob(run.length % 4 === 1 ? run.slice(0, -1) : run));
  return Uint8Array.from(runs.join(""), (character) => character.charCodeAt(0));
}

export interface TraceDump {
  readonly file: Uint8Array;
  /** Only Redroot's dumps give it. Their times are absolute, where Pigweed's go on from the dump before. */
  readonly ticksPerSecond: number | undefined;
}

/** The dumps in a log. Whatever else is on or between their lines is passed over. */
export function readTraceDumps(log: string, onWarning: (message: string) => void): TraceDump[] {
  const dumps: { base64: string; ticksPerSecond?: number }[] = [];
  let isOpen = false;
  for (const [, begin, end, rate, data = ""] of log.matchAll(LINE)) {
    if (begin && isOpen) onWarning("a [TRACE] dump has no end");
    if (!begin && !isOpen) onWarning("a [TRACE] dump has no beginning");
    if (begin || !isOpen) dumps.push({ base64: "" });
    dumps.at(-1)!.base64 += data;
    if (Number(rate)) dumps.at(-1)!.ticksPerSecond = Number(rate);
    isOpen = !end;
  }
  if (isOpen) onWarning("a [TRACE] dump has no end");
  return dumps.map(({ base64, ticksPerSecond }) => ({ file: decodeBase64(base64), ticksPerSecond }));
}
