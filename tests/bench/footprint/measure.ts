// Runs the firmware in fixed machines, to find the smallest in which an example or a probe does its work.
import { attachment as crypto } from "../../../tools/simulator/attachments/crypto.js";
import { attachment as hci } from "../../../tools/simulator/attachments/hci.js";
import { attachment as storage } from "../../../tools/simulator/attachments/storage.js";
import { ESP32S3_HEAP } from "../../../tools/simulator/machine.js";
import { Session } from "../../../tools/simulator/session.js";
import { readLines } from "../../../tools/simulator/text.js";
import { BOOT, EXAMPLES, mainOf } from "./firmware.js";
import { SCENARIOS } from "./scenarios.js";
import { Terminal } from "./terminal.js";
import { UsbHost } from "./usb-host.js";

const TIMEOUT_MS = 120_000;
/** How finely the search goes. XS rounds each chunk to 8 bytes here. */
const STEP = { slots: 1, chunkBytes: 8 };

/**
 * Gives the heap before boot, after it, at any later checks and at the end, and the stack's peak; undefined if
 * memory ran out. `options` are for device/boot.ts.
 */
export async function run(firmware, name, heap = ESP32S3_HEAP, options = {}) {
  const session = new Session({}, firmware.tokens, undefined);
  const isExample = EXAMPLES.includes(name);
  for (const option of Object.entries({ ...options, boot: BOOT, ...(!isExample && { probe: name }) }))
    session.setDeviceOption(...option);

  const world = { session, usb: new UsbHost(), terminal: undefined };
  session.offerPort("usb", (stream) => world.usb.connect(stream));
  session.offerPort("console", (stream) => {
    world.terminal = new Terminal(session, (bytes) => stream.write(bytes));
    stream.on("data", (bytes) => world.terminal.push(bytes));
  });
  const timeout = setTimeout(() => session.fail(new Error(`${name} did not finish`)), TIMEOUT_MS);
  session.onFinish(() => clearTimeout(timeout));

  const printed = [];
  const image = { folder: "", locate: (fault) => fault };
  const main = isExample ? mainOf(name) : "";
  let failure = SCENARIOS[name] && "it ended early";
  const fault = await session.run([crypto, hci, storage], { ...firmware, image, main, heap }, (machine) => {
    readLines(machine.output, (line) => printed.push(JSON.parse(line)));
    SCENARIOS[name]?.(world)
      .then(
        () => (failure = undefined),
        (error) => (failure = error.stack),
      )
      .then(() => session.stop());
  });
  // A scenario fails too when the device runs out of memory.
  if (fault?.startsWith("memory full")) return undefined;
  if (fault || failure) throw new Error(`${name} failed: ${fault ?? failure}`);
  const [empty, boot, ...checks] = printed.slice(0, -2);
  return { empty, boot, checks, end: printed.at(-2), ...printed.at(-1) };
}

/** The least multiple of `step` from `least` on at which `fits`. Most peaks are near, so it looks there first. */
async function smallest(least, step, fits) {
  let [low, high] = [least - step, least];
  for (let leap = 16 * step; !(await fits(high)); leap *= 4) [low, high] = [high, high + leap];
  while (high - low > step) {
    const middle = low + step * Math.floor((high - low) / step / 2);
    if (await fits(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** Searches for each of the two sizes with the other as the chip has it. */
async function peakOf(boot, fits) {
  const search = (kind) =>
    smallest(boot[kind], STEP[kind], (size) => fits({ ...ESP32S3_HEAP, [kind]: size }));
  const [slots, chunkBytes] = await Promise.all([search("slots"), search("chunkBytes")]);
  return { slots, chunkBytes };
}

/** The whole machine, the engine's own needs included. The stack depends on timing, so it is the most seen. */
export async function measureExample(firmware, name) {
  let stackSlots = 0;
  async function fits(heap, options = {}) {
    const result = await run(firmware, name, heap, options);
    stackSlots = Math.max(stackSlots, result?.stackSlots ?? 0);
    return result;
  }
  const { boot } = await fits(ESP32S3_HEAP);
  const peak = await peakOf(boot, fits);
  await fits(ESP32S3_HEAP, { drainsAtOnce: true });
  return { boot, peak, stackSlots };
}

/** What a probe adds to a machine. */
export async function measureProbe(firmware, name) {
  const { empty, boot, end } = await run(firmware, name);
  const added = (heap) => ({
    slots: heap.slots - empty.slots,
    chunkBytes: heap.chunkBytes - empty.chunkBytes,
  });
  const roomy = { slots: 2 * ESP32S3_HEAP.slots, chunkBytes: 2 * ESP32S3_HEAP.chunkBytes };
  const fits = (room) =>
    run(firmware, name, roomy, { roomSlots: room.slots, roomChunkBytes: room.chunkBytes });
  return { boot: added(boot), end: added(end), peak: await peakOf(added(boot), fits) };
}
