import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { folderWith, redroot, startRedroot } from "../../support/command.js";
import { LOGS_PER_STEP, captureFiles } from "../../tools/viewer/synthetic.js";
import { column, drawn, pointAt, row, savePage, useBrowser, viewport } from "./browser.js";

const SELECTED = "[aria-selected=true]";

function simulate(app, out, ...args) {
  const { status, stderr } = redroot(["sim", app, "--out", out, ...args], { cwd: PACKAGE_ROOT });
  assert.equal(status, 0, stderr);
  return out;
}

describe("the viewer, with a saved capture", () => {
  const open = useBrowser();

  describe("of the tour", () => {
    let folder, file, events;
    const openTour = async (options?) => {
      const page = await open(file, options);
      await row(page, "Advertising as").waitFor();
      return page;
    };
    before(() => {
      folder = simulate("examples/sensor/main.ts", folderWith(), "--central", "--duration", "3.5");
      file = savePage(folder);
      events = JSON.parse(readFileSync(join(folder, "trace.json"), "utf8"));
    });

    it("shows every log offline, and asks for nothing but itself", async () => {
      const page = await openTour({ offline: true });
      const logs = events.filter(({ cat }) => cat === "log");
      assert.deepEqual(
        await column(page),
        logs.map(({ name }) => name),
      );
      const first = await page.locator("#grid .row").first().locator("span").allTextContents();
      assert.deepEqual(first, [
        (logs[0].ts / 1e6).toFixed(6),
        "INF",
        "SENSOR",
        logs[0].name,
        `main.ts:${logs[0].args.line}`,
      ]);
      assert.deepEqual(await page.locator(".lane .label").allTextContents(), [
        "Log messages",
        "SENSOR sample",
        "HCI to controller",
        "HCI from controller",
      ]);
      assert.equal(page.asked.length, 1);
    });

    it("is the same when it is served", async () => {
      const command = startRedroot(["view", folder]);
      try {
        const page = await open((await command.waitFor(/http:\S+/))[0]);
        await row(page, "Advertising as").waitFor();
        assert.deepEqual(await column(page), await column(await openTour()));
      } finally {
        await command.stop();
      }
    });

    it("filters by text, module, level and kind", async () => {
      const page = await openTour();
      await page.fill("#search", "advertising");
      assert.deepEqual(await column(page), ["Advertising as Redroot Sensor: OK"]);
      await page.check("#show-hci");
      await page.fill("#search", "/advertising (as|enable$)/");
      assert.deepEqual((await column(page)).slice(0, 2), [
        "Advertising as Redroot Sensor: OK",
        "LE Set Advertising Enable",
      ]);
      assert.equal(await page.locator("mark").first().textContent(), "Advertising as");
      await page.uncheck("#show-hci");
      await page.fill("#search", "");
      await page.selectOption("#module", { label: "BLE" });
      assert.deepEqual(new Set(await column(page, "module")), new Set(["BLE"]));
      await page.selectOption("#level", { label: "Error and up" });
      await page.getByText("Nothing passes the filters").waitFor();
    });

    it("finds the log line of a span that is clicked", async () => {
      const page = await openTour();
      const [start, end] = ["B", "E"].map((phase) => events.filter(({ ph }) => ph === phase)[1].ts);
      const log = events.find(({ cat, ts }) => cat === "log" && ts >= start && ts <= end);
      await page.mouse.click(...(await pointAt(page, "SENSOR sample", start)));
      assert.deepEqual(await column(page, "time", SELECTED), [(log.ts / 1e6).toFixed(6)]);
      assert.deepEqual(await column(page, "text", ".within"), [log.name]);
      assert.match(await page.textContent("#details"), /^SPANsample \(/);
    });

    it("zooms about the pointer, pans by dragging, and moves to a row that is selected", async () => {
      const page = await openTour();
      const whole = await viewport(page);
      const [x, y] = await pointAt(page, "Log messages", 2e6);
      await page.mouse.move(x, y);
      await page.mouse.wheel(0, -600);
      await page.locator(`#ruler:not([data-span="${whole.span}"])`).waitFor();
      const zoomed = await viewport(page);
      assert.ok(zoomed.span < whole.span / 2 && zoomed.start > 1e6);
      assert.ok(Math.abs((await pointAt(page, "Log messages", 2e6))[0] - x) < 20);
      await page.mouse.down();
      await page.mouse.move(x - 100, y);
      await page.mouse.up();
      assert.ok((await viewport(page)).start > zoomed.start);
      await row(page, "Advertising as").click();
      const { start, span } = await viewport(page);
      assert.ok(start < whole.start + 1 && span === zoomed.span);
    });

    it("can be used with the keyboard alone", async () => {
      const page = await openTour();
      const press = async (...keys) => {
        for (const key of keys) await page.keyboard.press(key);
        await drawn(page);
      };
      await press("/");
      await page.keyboard.type("/ready|advertising/");
      await press("Enter", "ArrowDown");
      assert.match((await column(page, "text", SELECTED))[0], /^Ready as/);
      const whole = await viewport(page);
      await press("w");
      assert.ok(Math.abs((await viewport(page)).span - whole.span / 2) <= 1);
      for (let tabs = 0; tabs < 12 && !(await page.locator("#lanes:focus").count()); tabs++)
        await press("Shift+Tab");
      await press("ArrowDown", "ArrowDown", "ArrowRight", "0");
      assert.match(await page.textContent("#details"), /^HCI.*to controllerbytes0[12] /);
      assert.deepEqual(await viewport(page), whole);
    });

    it("exports all that trace.json has, and the packets", async () => {
      const page = await openTour();
      await page.fill("#search", "nothing");
      const [download] = await Promise.all([page.waitForEvent("download"), page.click("#export")]);
      const exported = JSON.parse(readFileSync(await download.path(), "utf8"));
      assert.deepEqual(
        exported.filter(({ cat }) => cat !== "hci"),
        events.toSorted((a, b) => a.ts - b.ts),
      );
      assert.equal(exported.find(({ cat }) => cat === "hci").args.bytes, "01 03 0c 00");
    });

    it("is light or dark as the system is, until the user chooses, and fits a narrow window", async () => {
      const page = await openTour({ colorScheme: "dark", viewport: { width: 360, height: 700 } });
      const isDark = async () =>
        parseInt((await page.evaluate("getComputedStyle(document.body).backgroundColor")).slice(4)) < 128;
      assert.equal(await isDark(), true);
      await page.click("#theme");
      assert.equal(await isDark(), false);
      const size = await page.evaluate(
        "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]",
      );
      assert.deepEqual(size, [360, 700]);
    });

    it("opens the same files when they are dropped on an empty page", async () => {
      const page = await open(savePage());
      await page.getByText("Drop a capture here").waitFor();
      const drop = async (files) => {
        const dataTransfer = await page.evaluateHandle(`(() => {
          const transfer = new DataTransfer();
          for (const [name, bytes] of ${JSON.stringify(files)}) transfer.items.add(new File([Uint8Array.from(bytes)], name));
          return transfer;
        })()`);
        await page.dispatchEvent("body", "drop", { dataTransfer });
      };
      const saved = (name, as = name) => [as, [...readFileSync(join(folder, name))]];
      await drop([saved("console.bin", "board.log"), saved("hci.btsnoop", "radio")]);
      await row(page, "unknown tokens stay as they are").waitFor();
      await drop([["bad.csv", [...Buffer.from("x,y")]]]);
      await page.getByText("Cannot open that: bad.csv:1: ").waitFor();
      await drop([saved("tokens.csv")]);
      await row(page, "Advertising as").waitFor();
      await page.getByText("from controller").waitFor();
      await page.setInputFiles(
        "#picker",
        readdirSync(folder).map((name) => join(folder, name)),
      );
      await page.locator("#title", { hasText: "console.bin" }).waitFor();
      assert.deepEqual(await column(page), await column(await openTour()));
    });
  });

  it("shows markup from a device, or in a file's name, as text", async () => {
    const markup = "</script><img src=x onerror=alert(1)>";
    const [name, app] = ["<img src=x onerror=alert(2)>", "<svg onload=alert(3)>.ts"];
    const folder = folderWith({
      [app]: `import { logger } from "redroot/log";
        import { tracer } from "redroot/trace";
        const log = logger("<b>M</b>"), trace = tracer("<b>M</b>");
        trace.counter("${markup}", 1);
        trace.scope("${markup}", () => log.error("%s", "${markup}".toString()));
        log.info("<!--<script> ${markup} \\u202e\\x1b");`,
    });
    const page = await open(savePage(simulate(join(folder, app), join(folder, name))));
    await row(page, "<!--").waitFor();
    await page.fill("#search", "<img");
    assert.deepEqual(await column(page), [markup, `<!--<script> ${markup} \\u202e\\x1b`]);
    assert.deepEqual(await column(page, "source"), [`${app}:5`, `${app}:6`]);
    assert.deepEqual(await column(page, "module"), ["<b>M</b>", "<b>M</b>"]);
    await page.locator("#grid .row").first().click();
    await page.locator("#details", { hasText: markup }).waitFor();
    await page.mouse.move(...(await pointAt(page, "Log problems", (await column(page, "time"))[0] * 1e6)));
    await page.locator("#tooltip", { hasText: markup }).waitFor();
    assert.equal(await page.locator(".lane", { hasText: `<b>M</b> ${markup}` }).count(), 2);
    assert.equal(await page.title(), `${name} · Redroot`);
    assert.equal(await page.locator("img, [onload], #grid b").count(), 0);
    assert.equal(page.asked.length, 1);
  });

  it("reaches every row of a list that is taller than an element may be", async () => {
    const steps = 13_000;
    const page = await open(savePage(folderWith(captureFiles(steps))));
    const readings = async () => (await column(page)).map((text) => parseInt(text.slice("Reading ".length)));
    await row(page, "Reading 0 ").waitFor();
    await page.locator(".lane", { hasText: /IMU depth\d+ to 110/ }).waitFor();
    await page.locator(".lane", { hasText: "USB 0x81 IN" }).waitFor();

    await page.evaluate("grid.scrollTop = (grid.scrollHeight - grid.clientHeight) / 2");
    const [middle] = await readings();
    assert.ok(Math.abs(middle - (steps * LOGS_PER_STEP) / 2) < 30);
    await page.hover("#grid");
    await page.mouse.wheel(0, 22 * 200);
    await row(page, `Reading ${middle + 205} `).waitFor();
    assert.equal((await readings())[0], middle + 200);
    assert.ok((await readings()).length < 40);
    await page.selectOption("#level", { label: "Info and up" });
    assert.ok(Math.abs((await readings())[0] - (middle + 200)) <= 3, "a filter keeps the table at its time");
    await page.selectOption("#level", { label: "All levels" });
    await drawn(page);

    await page.evaluate("grid.scrollTop = 1e9");
    await drawn(page);
    const [last, grid] = [row(page, `Reading ${steps * LOGS_PER_STEP - 1} `), page.locator("#grid")];
    const bottoms = await Promise.all(
      [last, grid].map((each) => each.boundingBox().then(({ y, height }) => y + height)),
    );
    assert.ok(Math.abs(bottoms[0] - bottoms[1]) <= 1);

    await page.mouse.click(
      ...(await pointAt(page, "Log problems", Math.floor(99_999 / LOGS_PER_STEP) * 1000)),
    );
    assert.match((await column(page, "text", SELECTED))[0], /^Reading 99999 /);
  });
});
