import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { Database, readDatabase, toCsv } from "redroot/tokens";
import { COMMAND, folderWith, redroot, startRedroot } from "../../support/command.js";
import { elfFile, entry } from "./entries.js";

const csv = (...entries) => toCsv(new Database(entries));
const [old, kept, fresh] = [entry("old"), entry("kept", { domain: "trace" }), entry("fresh")];

describe("redroot db", function () {
  this.timeout(60_000);
  let cwd;
  beforeEach(() => {
    cwd = folderWith({
      "v1.csv": csv(old, kept),
      "v2.elf": elfFile({ ".pw_tokenizer.entries": [kept, fresh] }),
    });
  });
  const text = (name) => fs.readFileSync(join(cwd, name), "utf8");
  function db(line, status = 0) {
    const result = redroot(["db", ...line.split(" ")], { cwd });
    assert.equal(result.status, status, result.stderr);
    return result;
  }

  for (const type of ["csv", "binary", "directory"])
    it(`keeps a ${type} database across releases`, () => {
      const holds = (...entries) =>
        assert.equal(
          toCsv(readDatabase(join(cwd, "new/all"))),
          csv(...entries.map((one) => (type === "binary" ? { ...one, domain: "" } : one))),
        );
      assert.equal(
        /has no domains/.test(db(`create -d new/all -t ${type} v1.csv`).stderr),
        type === "binary",
      );
      assert.match(db("add -d new/all v2.elf").stderr, /Added 1 entry/);
      db("mark-removed -d new/all --date 2025-06-01 v2.elf");
      db("purge -d new/all --before 2025-05-31");
      holds({ ...old, removed: "2025-06-01" }, kept, fresh);
      db("purge -d new/all");
      holds(kept, fresh);
      if (type === "binary") assert.ok(text("new/all").startsWith("TOKENS"));
    });

  it("merges releases to standard output", () => {
    assert.equal(db("create -d - v1.csv v2.elf").stdout, csv(old, kept, fresh));
  });

  it("adds to a directory one file of the new rows, and leaves other files alone", () => {
    cwd = folderWith({
      "all/a.pw_tokenizer.csv": csv(kept, { ...old, removed: "2020-01-01" }),
      "all/notes.csv": "not a database",
      "all/below/b.pw_tokenizer.csv": csv(entry("below")),
      "next.csv": csv(old, kept, fresh),
    });
    db("add -d all next.csv");
    db("add -d all next.csv");
    const added = fs
      .readdirSync(join(cwd, "all"))
      .filter((name) => /^[\da-f]{32}\.pw_tokenizer\.csv$/.test(name));
    assert.deepEqual(
      added.map((name) => text(`all/${name}`)),
      [csv(old, fresh)],
    );
    db("create -d all -t directory --force all");
    assert.deepEqual(fs.readdirSync(join(cwd, "all")).sort(), [
      "below",
      "database.pw_tokenizer.csv",
      "notes.csv",
    ]);
    assert.equal(text("all/database.pw_tokenizer.csv"), csv(old, kept, fresh));
  });

  it("reports domains and collisions", () => {
    fs.writeFileSync(
      join(cwd, "a.csv"),
      csv(entry("becgcf %d"), entry("jzkjjt %s", { removed: "2020-01-01" })),
    );
    assert.match(db("add -d v1.csv a.csv").stderr, /collide at 97725ab4/);
    assert.equal(
      db("report v1.csv").stdout,
      "v1.csv\n  (default): 3 entries, 2 live, 1 removed, 24 bytes of text\n" +
        '    collision 97725ab4: "becgcf %d", "jzkjjt %s"\n  trace: 1 entry, 1 live, 0 removed, 5 bytes of text\n',
    );
    assert.equal(JSON.parse(db("report --json v1.csv").stdout)["v1.csv"][""].present_size_bytes, 14);
  });

  it("changes nothing when it refuses", () => {
    const notes = `token,date,text,notes\n1,,a,mine\n`;
    fs.writeFileSync(join(cwd, "bad.csv"), `${csv(fresh)}oops\n`);
    fs.writeFileSync(join(cwd, "notes.csv"), notes);
    assert.match(db("create -d v1.csv v2.elf", 1).stderr, /exists.*--force/);
    assert.match(db("add -d v1.csv v2.elf bad.csv", 1).stderr, /^redroot: bad\.csv:2: /);
    assert.match(db("mark-removed -d v1.csv missing.csv", 1).stderr, /missing\.csv: there is no such file/);
    assert.match(db("purge -d v1.csv --before 1/2/2024", 1).stderr, /YYYY-MM-DD/);
    assert.match(db("add -d v2.elf v1.csv", 1).stderr, /an ELF file cannot be changed/);
    assert.match(db("add -d notes.csv v1.csv", 1).stderr, /notes\.csv:1: saving would lose the columns/);
    assert.deepEqual([text("v1.csv"), text("notes.csv")], [csv(old, kept), notes]);
  });

  it("does not take a build's folder for an empty database", () => {
    fs.mkdirSync(join(cwd, "out"));
    assert.match(db("report out").stdout, /empty/);
    fs.writeFileSync(join(cwd, "out/tokens.csv"), csv(old, kept));
    assert.match(db("mark-removed -d v1.csv out", 1).stderr, /out: .*no \*\.pw_tokenizer\.csv/);
    assert.equal(text("v1.csv"), csv(old, kept));
  });

  it("loses no entry when several add at once", async () => {
    const many = Array.from({ length: 5000 }, (_, at) => entry(`text ${at}`));
    const parts = ["a", "b", "c", "d"];
    fs.writeFileSync(join(cwd, "v1.csv"), csv(...many));
    for (const name of parts) fs.writeFileSync(join(cwd, name), csv(entry(name)));
    const runs = parts.map((name) => startRedroot(["db", "add", "-d", "v1.csv", name], { cwd }).closed);
    assert.deepEqual(await Promise.all(runs), [0, 0, 0, 0]);
    assert.equal(readDatabase(join(cwd, "v1.csv")).size, many.length + parts.length);
  });

  it("refuses a file over the limit", () => {
    fs.truncateSync(join(cwd, "v1.csv"), 2 ** 28 + 1);
    assert.match(db("report v1.csv", 1).stderr, /v1\.csv: the file is over the limit of 256 MiB/);
  });

  it("leaves the old file whole when the disk fills", function () {
    if (process.platform === "win32") this.skip("needs ulimit");
    fs.writeFileSync(join(cwd, "big.csv"), csv(entry("a".repeat(50_000))));
    const command = [process.execPath, COMMAND, "db", "add", "-d", "v1.csv", "big.csv"];
    const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 8; exec "$@"', "sh", ...command], { cwd });
    assert.equal(status, 1);
    assert.match(String(stderr), /cannot write v1\.csv: EFBIG/);
    assert.equal(text("v1.csv"), csv(old, kept));
  });

  it("leaves the old file whole when it is killed while writing", () => {
    const hook = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
      const write = fs.writeFileSync;
      fs.writeFileSync = (path, data) => { write(path, data.slice(0, 9)); process.kill(process.pid, "SIGKILL"); };
      syncBuiltinESMExports();`;
    fs.writeFileSync(join(cwd, "kill.mjs"), hook);
    const args = ["--import", "./kill.mjs", COMMAND, "db", "add", "-d", "v1.csv", "v2.elf"];
    assert.equal(spawnSync(process.execPath, args, { cwd }).signal, "SIGKILL");
    assert.equal(text("v1.csv"), csv(old, kept));
    assert.match(db("add -d v1.csv v2.elf").stderr, /Added 1 entry/);
  });

  it("writes through a symbolic link, and keeps the file's mode", () => {
    fs.chmodSync(join(cwd, "v1.csv"), 0o640);
    fs.symlinkSync("v1.csv", join(cwd, "link.csv"));
    db("add -d link.csv v2.elf");
    assert.equal(text("v1.csv"), csv(old, kept, fresh));
    assert.equal(fs.statSync(join(cwd, "v1.csv")).mode & 0o777, 0o640);
    assert.deepEqual(fs.readdirSync(cwd).sort(), ["link.csv", "v1.csv", "v2.elf"]);
  });
});
