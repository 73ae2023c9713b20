// Headless Chromium, and the page as a user sees it.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { folderWith, redroot } from "../../support/command.js";
import { needsPrograms } from "../linux/guest.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
/** So that the browser asks nothing of the network by itself. */
const FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

export const CHROMIUM = NAMES.flatMap((name) =>
  (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)),
).find((path) => existsSync(path));

export function launch() {
  if (!CHROMIUM) throw new Error(`none of ${NAMES.join(", ")} is on PATH`);
  return chromium.launch({ executablePath: CHROMIUM, args: FLAGS, ignoreDefaultArgs: ["--hide-scrollbars"] });
}

/** A new tab. Its `faults` are its exceptions, console errors and dialogs, and `asked` is its requests. */
export async function newPage(browser, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  page.setDefaultTimeout(60_000);
  const [faults, requests] = [[], []];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("dialog", (dialog) => {
    faults.push(`a dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  page.on("request", (request) => requests.push(request.url()));
  return Object.assign(page, { faults, asked: requests });
}

/** Waits until what has been done to the page is drawn. */
export function drawn(page) {
  return page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
}

/** The text of one column, for the rows that are in the document. */
export async function column(page, name = "text", rows = ".row") {
  await drawn(page);
  return page.locator(`#grid ${rows} .${name}`).allTextContents();
}

export function row(page, text) {
  return page.locator("#grid .row", { hasText: text });
}

/** The stretch of time that the timeline shows, in microseconds. */
export async function viewport(page) {
  await drawn(page);
  const read = async (name) => Number(await page.locator("#ruler").getAttribute(`data-${name}`));
  return { start: await read("start"), span: await read("span") };
}

/** Where a time is on the screen, in the top row of a lane. */
export async function pointAt(page, lane, time) {
  const { start, span } = await viewport(page);
  const box = await page.locator(".lane", { hasText: lane }).locator("canvas").boundingBox();
  return [box.x + ((time - start) / span) * box.width, box.y + 12];
}

/** For a suite: gives a function that opens a tab. A test fails if one of its tabs had a fault. */
export function useBrowser() {
  let browser;
  const pages = [];
  before(async function () {
    needsPrograms(this, CHROMIUM ?? NAMES[0]);
    browser = await launch();
  });
  afterEach(async () => {
    const faults = pages.flatMap((page) => page.faults);
    for (const page of pages.splice(0)) await page.close();
    assert.deepEqual(faults, []);
  });
  after(() => browser?.close());
  return async (address, options?, prepare?) => {
    const page = await newPage(browser, options);
    pages.push(page);
    await prepare?.(page);
    await page.goto(address.startsWith("http:") ? address : pathToFileURL(address).href);
    return page;
  };
}

/** Saves a folder's capture as a page, or with no folder the empty page, and gives its path. */
export function savePage(...folder) {
  const file = join(folderWith(), "page.html");
  const { status, stderr } = redroot(["view", ...folder, "-o", file]);
  assert.equal(status, 0, stderr);
  return file;
}
