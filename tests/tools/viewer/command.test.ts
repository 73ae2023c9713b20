import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { folderWith, redroot, startRedroot } from "../../support/command.js";
import { LOGS_PER_STEP, captureFiles } from "./synthetic.js";

const FILES = captureFiles(2);

function dataOf(page) {
  return JSON.parse(/<script type="application\/json" id="data">(.*?)<\/script>/.exec(page)[1]);
}

/** Unlike fetch, it sends the path and the headers just as they are. */
async function ask(url, { body, ...options } = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(body), "response");
  return { status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() };
}

describe("redroot view -o", () => {
  it("writes one page that holds the capture, and the licences of what it bundles", () => {
    const folder = folderWith(FILES);
    assert.equal(redroot(["view", folder, "-o", join(folder, "page.html")]).status, 0);
    const page = readFileSync(join(folder, "page.html"), "utf8");
    for (const [name, content] of Object.entries(FILES))
      assert.deepEqual(gunzipSync(Buffer.from(dataOf(page).files[name], "base64")), Buffer.from(content));
    for (const name of ["uplot", "@tanstack/virtual-core", "csv-parse"])
      assert.match(page, new RegExp(`/\\*! ${name}\n[^*]*Copyright[^*]*Permission is hereby granted`));
    assert.match(page, /content="default-src 'none'; [^"]*connect-src 'none'/);
  });

  it("takes one saved console with a database from elsewhere", () => {
    const cwd = folderWith({ "<!--board.bin": FILES["console.bin"], "all.csv": FILES["tokens.csv"] });
    const { stdout } = redroot(["view", "<!--board.bin", "-d", "all.csv", "-o", "-"], { cwd });
    assert.equal(dataOf(stdout).title, "<!--board.bin");
    assert.deepEqual(Object.keys(dataOf(stdout).files), ["console.bin", "tokens.csv"]);
    assert.ok(!stdout.includes("<!--"));
  });

  for (const [args, message] of [
    [["nowhere"], /nowhere: there is no such folder/],
    [["empty"], /empty has none of console\.bin/],
    [["bare"], /bare has no tokens\.csv/],
    [["bare/console.bin"], /needs its token database/],
    [["bare", "-d", "empty/bad.csv"], /bad\.csv:1: /],
    [[".", "-o", "console.bin"], /console\.bin is an input too/],
    [[".", "-o", "empty"], /empty/],
    [[".", "--port", "http"], /not a port number/],
  ])
    it(`refuses ${args.join(" ")}, and changes nothing`, () => {
      const cwd = folderWith({ ...FILES, "empty/bad.csv": "x,y", "bare/console.bin": "" });
      const { status, stderr } = redroot(["view", ...args], { cwd });
      assert.equal(status, 1);
      assert.match(stderr, new RegExp(`^redroot: .*${message.source}.*\n$`));
      assert.deepEqual(readFileSync(join(cwd, "console.bin")), FILES["console.bin"]);
    });
});

describe("redroot view", () => {
  let folder, command, url;
  before(async () => {
    folder = folderWith(FILES);
    command = startRedroot(["view", folder]);
    [url] = await command.waitFor(/^http:\/\/127\.0\.0\.1:\d+\/$/m);
  });
  after(async () => assert.equal(await command.stop(), 0));

  it("answers only to its own host and origin", async () => {
    const { host, origin, port } = new URL(url);
    for (const [headers, expected] of [
      [{ host, origin }, 200],
      [{ host: `localhost:${port}` }, 200],
      [{ host: `example.test:${port}` }, 403],
      [{ host: `localhost.example.test:${port}` }, 403],
      [{ origin: "http://example.test" }, 403],
      [{ origin: "http://127.0.0.1:1" }, 403],
      [{ origin: "null" }, 403],
    ])
      assert.equal((await ask(url, { headers })).status, expected, JSON.stringify(headers));
  });

  it("serves nothing but its page", async () => {
    for (const path of [
      "/tokens.csv",
      "/../package.json",
      "/%2e%2e/package.json",
      "//",
      "/events",
      "/constructor",
    ])
      assert.equal((await ask(url, { path })).status, 404, path);
  });

  it("says when its port is taken", () => {
    const { status, stderr } = redroot(["view", folder, "--port", new URL(url).port]);
    assert.equal(status, 1);
    assert.match(stderr, /cannot serve the viewer on port \d+: .*EADDRINUSE/);
  });

  it("shows the latest run at each load, and outlives a bad one", async () => {
    rmSync(join(folder, "usb.pcap"));
    assert.equal(dataOf((await ask(url)).text).files["usb.pcap"], undefined);
    writeFileSync(join(folder, "tokens.csv"), "x,y");
    const { status, text } = await ask(url);
    assert.equal(status, 500);
    assert.match(text, /tokens\.csv:1: /);
  });
});

describe("redroot console --view", () => {
  let command, url;
  before(async () => {
    command = startRedroot(["console", "-d", "tokens.csv", "console.bin", "--view"], {
      cwd: folderWith(FILES),
    });
    [, url] = await command.waitFor(/the viewer stays at (\S+)/);
  });
  after(async () => assert.equal(await command.stop(), 0));

  it("gives a page that opens after the end all that came", async () => {
    const messages = (await ask(`${url}events`)).text
      .match(/(?<=^data: ).*/gm)
      .map((line) => JSON.parse(line));
    const logs = messages.flatMap(({ events = [] }) => events).filter(({ cat }) => cat === "log");
    assert.equal(logs.length, 2 * LOGS_PER_STEP);
    assert.deepEqual([messages[0], messages.at(-1)], [{}, { hasEnded: true }]);
  });

  it("checks a request for levels before it does anything", async () => {
    const ours = { origin: new URL(url).origin };
    for (const [headers, body, expected] of [
      [{}, "[[null,3]]", 403],
      [{ origin: "http://example.test" }, "[[null,3]]", 403],
      ...["{", "{}", "[3]", "[[null,9]]", "[[1,3]]", `[["${"x".repeat(17_000)}",3]]`].map((body) => [
        ours,
        body,
        400,
      ]),
      [ours, "[[null,3]]", 409],
    ])
      assert.equal(
        (await ask(`${url}levels`, { method: "POST", headers, body })).status,
        expected,
        body.slice(0, 20),
      );
  });

  it("does not stay when the source cannot be read", () => {
    const cwd = folderWith(FILES);
    const { status, stderr } = redroot(["console", "-d", "tokens.csv", "/dev/ttyAbsent", "--view"], { cwd });
    assert.equal(status, 1);
    assert.doesNotMatch(stderr, /stays/);
  });
});
