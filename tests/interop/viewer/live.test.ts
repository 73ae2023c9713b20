import assert from "node:assert/strict";
import { join } from "node:path";
import { LIVE_LIMIT } from "../../../tools/viewer/backlog.js";
import { Level } from "../../../modules/log/metadata.js";
import { toCsv } from "../../../tools/tokens/index.js";
import { folderWith, startRedroot } from "../../support/command.js";
import { Device, databaseOf, useDevices } from "../../tools/console/device.js";
import { LOGS_PER_STEP, captureFiles, consoleStep } from "../../tools/viewer/synthetic.js";
import { column, row, savePage, useBrowser } from "./browser.js";

const APP = `import { logger } from "redroot/log";
  import { tracer } from "redroot/trace";
  import Timer from "timer";
  const log = logger("APP"), trace = tracer("APP");
  let count = 0;
  Timer.repeat(() => {
    trace.counter("count", ++count);
    log.debug("Detail %d", count);
    log.info("Tick %d", count);
  }, 20);`;

/** Web Serial, with one port whose other end is the test's `toDevice` and `fromDevice`. */
const FAKE_SERIAL = `Object.defineProperty(navigator, "serial", { value: { requestPort: async () => ({
  async open({ baudRate }) {
    window.baudRate = baudRate;
    this.readable = new ReadableStream({ start: (stream) => {
      window.fromDevice = (bytes) => stream.enqueue(Uint8Array.from(bytes));
      window.unplug = () => { this.readable = null; stream.error(new Error("lost")); };
    } });
    this.writable = new WritableStream({ write: async (bytes) => {
      const answer = await toDevice([...bytes]);
      if (answer.length) fromDevice(answer);
    } });
  },
  async close() {
    if (this.readable?.locked || this.writable.locked) throw new Error("a stream is locked");
    window.baudRate = 0;
  },
}) } })`;

async function lastTick(page) {
  return Number((await column(page)).at(-1).split(" ")[1]);
}

function tickAfter(page, tick) {
  return page.waitForFunction(
    (least) =>
      parseInt(document.querySelector("#grid .row:last-child .text")?.textContent.split(" ")[1]) > least,
    tick,
  );
}

async function setLevel(page, module, label) {
  await page.click("#open-levels");
  await page.getByLabel(module, { exact: true }).selectOption({ label });
  await page.getByText("Set on the device.").waitFor();
  await page.keyboard.press("Escape");
}

async function checkThatLevelsReachTheDevice(page, command) {
  await row(page, "Detail").first().waitFor();
  await setLevel(page, "APP", "Info");
  await row(page, "Detail").first().waitFor({ state: "detached" });
  const tick = await lastTick(page);
  await command.waitFor(new RegExp(`Tick ${tick} `));
  assert.doesNotMatch(command.stdout, new RegExp(`Detail ${tick} |lost`));
}

describe("the viewer, live", () => {
  const open = useBrowser();
  const commands = [];
  const start = (...args) => commands[commands.push(startRedroot(args)) - 1];
  const openViewOf = async (command) => open((await command.waitFor(/the viewer is at (\S+)/))[1]);
  afterEach(() => Promise.all(commands.splice(0).map((command) => command.stop())));

  it("follows a simulator, pauses, sets its levels, and keeps it all when the run ends", async () => {
    const command = start("sim", join(folderWith({ "app.ts": APP }), "app.ts"), "--view");
    const page = await openViewOf(command);
    await tickAfter(page, 50);
    await page.locator(".lane", { hasText: /APP count1 to \d+/ }).waitFor();

    await page.click("#pause");
    const paused = await column(page);
    await page.getByText(/Paused, [\d,]{3,} waiting/).waitFor();
    assert.deepEqual(await column(page), paused);
    const tick = await lastTick(page);
    await page.keyboard.press("p");
    await tickAfter(page, tick + 30);

    await page.focus("#grid");
    await page.keyboard.press("Home");
    await page.locator("#follow[aria-pressed=false]").waitFor();
    await page.locator(`#shown:not(:text-is("${await page.textContent("#shown")}"))`).waitFor();
    assert.deepEqual((await column(page)).slice(0, 2), ["Detail 1", "Tick 1"]);
    await page.click("#follow");

    await checkThatLevelsReachTheDevice(page, command);
    assert.equal(await command.stop(), 0);
    await page.getByText("Ended", { exact: true }).waitFor();
    await row(page, /Tick \d+(?= \S+\s*$)/.exec(command.stdout)[0]).waitFor();
  });

  it("stays after a short run, with its USB transfers", async () => {
    const command = start("sim", "examples/keyboard-drive/main.ts", "--duration", "2", "--view");
    await command.waitFor(/the run has ended/);
    const page = await openViewOf(command);
    await page.check("#show-usb");
    await row(page, "Get Descriptor: Device, 18 bytes").waitFor();
    assert.equal(await page.textContent("#link"), "Ended");
    assert.equal(await command.stop(), 0);
  });

  it("follows redroot console, with the trace, and sets the device's levels", async () => {
    const folder = folderWith({ "app.ts": APP });
    const [address] = await start("sim", join(folder, "app.ts"), "--listen", "0", "--out", folder).waitFor(
      /tcp:\S+/,
    );
    const command = start("console", "-d", join(folder, "tokens.csv"), address, "--view");
    const page = await openViewOf(command);
    await page.locator(".lane", { hasText: "APP count" }).waitFor();
    await checkThatLevelsReachTheDevice(page, command);
    assert.equal(await command.stop(), 0);
  });

  it("lets the oldest records go, and says so", async () => {
    const command = start(
      "console",
      "-d",
      join(folderWith(captureFiles(0)), "tokens.csv"),
      "--level",
      "off",
      "--view",
      "-",
    );
    const page = await openViewOf(command);
    const steps = LIVE_LIMIT.events / 20;
    for (const first of [0, steps]) {
      command.child.stdin.write(
        Buffer.concat(Array.from({ length: steps }, (_, at) => consoleStep(first + at))),
      );
      await row(page, `Reading ${(first + steps) * LOGS_PER_STEP - 1} `).waitFor();
    }
    command.child.stdin.end();
    assert.match(await page.textContent("#extent"), /[\d,]+ older records were let go/);
    assert.ok(Number(await page.getAttribute("#grid", "aria-rowcount")) <= LIVE_LIMIT.events);
  });

  describe("over Web Serial", () => {
    useDevices();

    it("follows a board, marks a loss and a reboot, sets its levels, and lets go of the port", async () => {
      let device = new Device();
      const page = await open(
        savePage("-d", join(folderWith({ "t.csv": toCsv(databaseOf()) }), "t.csv")),
        {},
        async (tab) => {
          await tab.exposeFunction("toDevice", (bytes) => [...device.receive(Uint8Array.from(bytes))]);
          await tab.addInitScript(FAKE_SERIAL);
        },
      );
      const send = (...pieces) => page.evaluate(`fromDevice(${JSON.stringify([...Buffer.concat(pieces)])})`);
      device.log(1);
      await page.getByText("tokens are ready").waitFor();
      await page.fill("#baud", "921600");
      await page.click("#connect");
      await row(page, "Count 1").waitFor();
      assert.equal(await page.evaluate("baudRate"), 921600);

      device.log(2);
      await send(device.log(3));
      await setLevel(page, "Default", "Warn");
      await send(device.log(4), device.log(5, { level: Level.ERROR }));
      device = new Device();
      await send(Buffer.from("ESP-ROM\n"), device.log(6, { level: Level.WARN }));
      await row(page, "Count 6").waitFor();
      assert.deepEqual(await column(page), [
        "Count 1",
        "1 log was lost: dropped on the link",
        "Count 3",
        "Count 5",
        "ESP-ROM",
        "The device restarted",
        "Count 6",
      ]);

      for (const [end, link] of [
        [() => page.click("#toggle-serial"), "Ended"],
        [() => page.evaluate("unplug()"), "Disconnected"],
      ]) {
        if (link !== "Ended") await page.click("#toggle-serial");
        await page.getByText("Live", { exact: true }).waitFor();
        await end();
        await page.getByText(link, { exact: true }).waitFor();
        await page.waitForFunction(() => window.baudRate === 0);
      }
      assert.equal((await column(page)).length, 7);
    });
  });
});
