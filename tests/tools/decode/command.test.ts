import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { Database, toCsv } from "redroot/tokens";
import { asUtf8 } from "../../../tools/decode/utf16.js";
import { COMMAND, folderWith, redroot, startRedroot } from "../../support/command.js";
import { entry, prefixed, string, varint } from "../tokens/entries.js";

const LINE = `é ${prefixed("v=%d", varint(7))} and some text\r\n`;
const DECODED = "é v=7 and some text\r\n";

describe("redroot detokenize", function () {
  this.timeout(60_000);
  let cwd;
  before(() => {
    cwd = folderWith({
      "a.csv": toCsv(new Database([entry("v=%d")])),
      "b.csv": toCsv(new Database([entry("<%s>")])),
      "long.log": LINE.repeat(50_000),
      "escape.log": `\x1b[1m${prefixed("<%s>", string("\x1b[2J"))}`,
    });
  });
  const filter = (input, ...args) =>
    redroot(["detokenize", "-d", "a.csv", "-d", "b.csv", ...args], {
      cwd,
      input: Buffer.from(input),
      encoding: "buffer",
    });

  it("decodes with several databases, and passes every other byte through", () => {
    const latin1 = (text) => Buffer.from(text, "latin1");
    const { status, stdout, stderr } = filter(
      latin1(`\xff\xfe\0\x80${prefixed("v=%d", 2)}\xc3 ${prefixed("<%s>", 0)}`),
    );
    assert.deepEqual([status, stdout, String(stderr)], [0, latin1("\xff\xfe\0\x80v=1\xc3 <>"), ""]);
  });

  it("reads a file of many chunks", () => {
    assert.ok(String(filter("", "long.log").stdout) === DECODED.repeat(50_000));
  });

  it("will not append to the log that it reads, which would never end", () => {
    const path = join(folderWith({ "own.log": LINE }), "own.log");
    // With the limit, a fault cannot fill the disk.
    const script = 'ulimit -f 8; "$@" "$LOG" >> "$LOG"';
    const args = ["-c", script, "sh", process.execPath, COMMAND, "detokenize", "-d", "a.csv"];
    const { status, stderr } = spawnSync("sh", args, { cwd, env: { ...process.env, LOG: path } });
    assert.match(String(stderr), /standard output is an input too/);
    assert.deepEqual([status, readFileSync(path, "utf8")], [1, LINE]);
  });

  it("knows UTF-16 from a pipe that brings the byte-order mark alone", async () => {
    const bytes = Buffer.from(`\ufeff${LINE}`, "utf16le");
    for (const cuts of [[1], [2], [3], [1, 2, 3]]) {
      const chunks = [0, ...cuts].map((start, at) => bytes.subarray(start, cuts[at]));
      assert.equal(await text(asUtf8(chunks)), LINE);
    }
    assert.deepEqual(await buffer(asUtf8([bytes.subarray(0, 1)])), bytes.subarray(0, 1));
  });

  it("reads a log in UTF-16", () => {
    const utf16 = (text) => Buffer.from(text, "utf16le");
    for (const input of [utf16(`\ufeff${LINE}`), utf16(`\ufeff${LINE}`).swap16(), utf16(LINE)])
      assert.equal(String(filter(input).stdout), DECODED);
  });

  it("warns once of a database from another build, and decodes what it can", () => {
    const unknown = `${prefixed(0x11111111)}\n${prefixed(0x22222222, 1)}\n`;
    const { status, stdout, stderr } = filter(`$HOME\n${unknown}${LINE}`);
    assert.deepEqual([status, String(stdout)], [0, `$HOME\n${unknown}${DECODED}`]);
    assert.match(String(stderr), /^redroot: warning: token 11111111 .*another build.*\n$/);
  });

  it("prints a line as soon as it has it, and text that has no newline too", async () => {
    const running = startRedroot(["detokenize", "-d", "a.csv"], { cwd });
    running.child.stdin.write(LINE + LINE.slice(0, 6));
    await running.waitFor(/v=7.*\r\né $/);
    running.child.stdin.write(`${LINE.slice(6)}panic at $5 or so`);
    await running.waitFor(/or so$/);
    running.child.stdin.end();
    assert.equal(await running.closed, 0);
    assert.equal(running.stdout, `${DECODED}${DECODED}panic at $5 or so`);
  });

  it("escapes an argument's controls on a terminal, and only there", function () {
    assert.equal(String(filter("", "escape.log").stdout), "\x1b[1m<\x1b[2J>");
    if (process.platform !== "linux") this.skip("needs util-linux's script for a terminal");
    const env = { ...process.env, NODE: process.execPath, COMMAND };
    const line = '"$NODE" "$COMMAND" detokenize -d b.csv escape.log';
    const { stdout, error } = spawnSync("script", ["-qec", line, "/dev/null"], {
      cwd,
      env,
      stdio: ["ignore", "pipe", "pipe"],
    });
    if (error) this.skip("script is not installed");
    assert.equal(String(stdout), "\x1b[1m<\\x1b[2J>");
  });

  it("names a log that it cannot read", () => {
    for (const name of ["missing.log", "."]) {
      const { status, stderr } = filter("", name);
      assert.equal(status, 1);
      assert.ok(String(stderr).startsWith(`redroot: cannot read ${name}: E`), String(stderr));
    }
  });
});
