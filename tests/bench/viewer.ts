// The viewer in headless Chromium, with a million records: saved in a page, and live.
import assert from "node:assert/strict";
import { once } from "node:events";
import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { drawn, launch, newPage, row } from "../interop/viewer/browser.js";
import { folderWith, redroot, startRedroot } from "../support/command.js";
import { LOGS_PER_STEP, RECORDS_PER_STEP, captureFiles, consoleStep } from "../tools/viewer/synthetic.js";

const FRAMES = 300;
/** The live device waits for the page after this many steps, so that every record goes through it. */
const STEPS_PER_BURST = 2500;

async function secondsOf(action) {
  const start = performance.now();
  await action();
  return (performance.now() - start) / 1000;
}

async function heapOf(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("HeapProfiler.collectGarbage");
  const { usedSize, backingStorageSize = 0 } = await session.send("Runtime.getHeapUsage");
  return usedSize + backingStorageSize;
}

/** Runs `code` in the page once a frame, and gives the times between frames in milliseconds. */
async function frameTimes(page, code) {
  const times = await page.evaluate(`(async () => {
    const [grid, lanes, times] = [document.getElementById("grid"), document.getElementById("lanes"), []];
    for (let frame = 0; frame <= ${FRAMES}; frame++) {
      ${code};
      times.push(await new Promise(requestAnimationFrame));
    }
    return times;
  })()`);
  const gaps = times
    .slice(1)
    .map((time, at) => time - times[at])
    .sort((a, b) => a - b);
  return { median: gaps[FRAMES / 2], p95: gaps[FRAMES * 0.95] };
}

async function measureSaved(browser, steps) {
  const folder = folderWith(captureFiles(steps));
  const file = join(folder, "page.html");
  const saveSeconds = await secondsOf(() => assert.equal(redroot(["view", folder, "-o", file]).status, 0));
  const page = await newPage(browser);
  const openSeconds = await secondsOf(async () => {
    await page.goto(pathToFileURL(file).href);
    await row(page, "Reading 0 ").waitFor();
  });
  const heapBytes = await heapOf(page);
  for (const kind of ["trace", "hci", "usb"]) await page.check(`#show-${kind}`);
  // Each frame has a screenful of new rows, as when the scroll bar is dragged.
  const scrollFrameMs = await frameTimes(page, `grid.scrollTop += grid.scrollHeight / ${FRAMES}`);
  const wheel = `{ bubbles: true, clientX: 700, deltaY: frame % 150 < 75 ? -40 : 40 }`;
  const zoomFrameMs = await frameTimes(page, `lanes.dispatchEvent(new WheelEvent("wheel", ${wheel}))`);
  const searchSeconds = await secondsOf(async () => {
    await page.fill("#search", `Reading ${steps * LOGS_PER_STEP - 1} `);
    await page.getByText("1 row", { exact: true }).waitFor();
  });
  assert.deepEqual(page.faults, []);
  await page.close();
  const pageBytes = statSync(file).size;
  return { pageBytes, saveSeconds, openSeconds, heapBytes, scrollFrameMs, zoomFrameMs, searchSeconds };
}

async function measureLive(browser, records) {
  const tokens = join(folderWith(captureFiles(0)), "tokens.csv");
  const command = startRedroot(["console", "-d", tokens, "--view", "--level", "off", "-"]);
  try {
    const page = await newPage(browser);
    await page.goto((await command.waitFor(/http:\S+/))[0]);
    const perStep = RECORDS_PER_STEP - 2;
    const peaks = [0, 0];
    for (let step = 0; step * perStep < 2 * records; step += STEPS_PER_BURST) {
      const burst = Array.from({ length: STEPS_PER_BURST }, (_, at) => consoleStep(step + at));
      if (!command.child.stdin.write(Buffer.concat(burst))) await once(command.child.stdin, "drain");
      await row(page, `Reading ${(step + STEPS_PER_BURST) * LOGS_PER_STEP - 1} `).waitFor();
      await drawn(page);
      const half = Number(step * perStep >= records);
      peaks[half] = Math.max(peaks[half], await heapOf(page));
    }
    assert.deepEqual(page.faults, []);
    return { liveHeapBytes: peaks[0], liveHeapBytesAsManyAgain: peaks[1] };
  } finally {
    command.child.stdin.end();
    await command.stop();
  }
}

/**
 * Needs `npm run build` and Chromium. The capture is 75% logs, 15% trace events and 10% packets. A heap is
 * what is left after a collection; the live ones are the most seen in the first `records`, and in the next.
 */
export async function measureViewer({ records = 1_000_000 } = {}) {
  const browser = await launch();
  try {
    const saved = await measureSaved(browser, records / RECORDS_PER_STEP);
    return { records, browser: browser.version(), ...saved, ...(await measureLive(browser, records)) };
  } finally {
    await browser.close();
  }
}
