// Token databases and messages, exchanged with Pigweed's own Python.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { Database, readDatabase, toCsv, writeDatabase } from "redroot/tokens";
import { folderWith, redroot } from "../support/command.js";
import { anyEntries, elfFile, entry } from "../tools/tokens/entries.js";
import { python } from "./python.js";

const WRITE_DATABASES = `
import datetime, json, sys
from pw_tokenizer import tokens
database = tokens.Database(
    tokens.TokenizedStringEntry(
        e["token"], e["text"], e["domain"], e.get("removed") and datetime.datetime.fromisoformat(e["removed"]))
    for e in json.load(sys.stdin.buffer))
with open("theirs.csv", "wb") as file: tokens.write_csv(database, file)
with open("theirs.binary", "wb") as file: tokens.write_binary(database, file)`;

const ENCODE = `
import json, sys
from pw_tokenizer import encode
for token, args in json.load(sys.stdin.buffer):
    args = [float(arg["real"]) if isinstance(arg, dict) else arg for arg in args]
    print("12:00", encode.prefixed_base64(encode.encode_token_and_args(token, *args)), "$" + "{Mode}#00000002")`;

describe("tokens, against Pigweed's Python", function () {
  this.timeout(600_000);
  const entries = fc.sample(anyEntries, { seed: 5, numRuns: 60 }).flat();
  let interpreter, cwd;
  before(() => void (interpreter = python()));
  beforeEach(() => void (cwd = folderWith()));

  const bytes = (name) => readFileSync(join(cwd, name));
  const theirs = (args, input) =>
    execFileSync(interpreter, args, { cwd, input: JSON.stringify(input), encoding: "utf8", stdio: "pipe" });
  const theirDb = (line) => theirs(["-m", "pw_tokenizer.database", ...line.split(" ")]);
  function ours(line) {
    const { status, stdout, stderr } = redroot(line.split(" "), { cwd });
    assert.equal(status, 0, stderr);
    return stdout;
  }

  it("writes the same CSV and binary files, and reads them", () => {
    theirs(["-c", WRITE_DATABASES], entries);
    for (const format of ["csv", "binary"]) {
      writeDatabase(join(cwd, format), new Database(entries), format);
      assert.deepEqual(bytes(format), bytes(`theirs.${format}`));
      theirDb(`create -d ${format}.csv ${format}`);
      assert.equal(toCsv(readDatabase(join(cwd, `theirs.${format}`))), String(bytes(`${format}.csv`)));
    }
  });

  it("finds the same entries in ELF files", () => {
    for (const is64 of [false, true]) {
      const sections = {
        ".pw_tokenizer.entries": entries.slice(0, 99),
        ".pw_tokenizer.entries.7": entries.slice(99),
      };
      writeFileSync(join(cwd, "app.elf"), elfFile(sections, { is64 }));
      theirDb("create -f -d theirs.csv app.elf#.*");
      assert.equal(ours("db create -d - app.elf"), String(bytes("theirs.csv")));
    }
  });

  for (const type of ["csv", "binary", "directory"])
    it(`makes the same ${type} database at each step of a release`, () => {
      const usable = entries.map((one) => (type === "binary" ? { ...one, domain: "" } : one));
      const first = usable.slice(0, 200);
      // Pigweed does not save a new date for an entry that a directory already has.
      const isRedated = (one) => first.some(({ token, text }) => token === one.token && text === one.text);
      const second = [
        ...first.slice(150),
        ...usable.slice(200).filter((one) => type !== "directory" || !isRedated(one)),
      ];
      writeDatabase(join(cwd, "v1.csv"), new Database(first));
      writeDatabase(join(cwd, "v2.csv"), new Database(second));
      // The files in a directory have random names.
      const contents = (name) =>
        type === "directory"
          ? readdirSync(join(cwd, name))
              .map((file) => bytes(join(name, file)))
              .sort(Buffer.compare)
          : bytes(name);
      for (const step of [
        `create -t ${type} v1.csv`,
        "add v2.csv",
        "mark_removed --date 2023-04-05 v2.csv",
        "purge --before 2022-01-01",
      ]) {
        theirDb(`${step} -d theirs`);
        ours(`db ${step} -d ours`);
        assert.deepEqual(contents("ours"), contents("theirs"), step);
      }
    });

  it("decodes what Pigweed encodes, to the text that Pigweed decodes", () => {
    const real = fc.float({ noNaN: true, noDefaultInfinity: true }).map((value) => ({ real: String(value) }));
    const word = fc.string({ unit: fc.constantFrom(..."ab %é😀"), maxLength: 20 });
    // Only specifiers that Python prints as C does.
    const argument = fc.oneof(
      fc.tuple(fc.constantFrom("%d", "%+7d", "%u", "%08x", "%-9X", "%o", "%lld"), fc.integer()),
      fc.tuple(fc.constantFrom("%f", "%.2f", "%12.3e", "%g", "%.9G"), real),
      fc.tuple(fc.constant("%s"), fc.oneof(word, fc.constant("long ".repeat(40)))),
      fc.tuple(fc.constant("%c"), fc.integer({ min: 65, max: 90 })),
    );
    const calls = fc.sample(fc.array(argument, { maxLength: 5 }), { seed: 6, numRuns: 2000 });
    // These tokens start with Z in Base64. Python takes eight hex digits in a row for another kind of token.
    const formats = calls.map((args, at) =>
      entry(`é ${at}%% ${args.map(([text]) => text).join(" ")}`, { token: (at << 8) | 0x64 }),
    );
    writeDatabase(
      join(cwd, "t.csv"),
      new Database([...formats, entry("FAST", { token: 2, domain: "Mode" })]),
    );
    writeFileSync(
      join(cwd, "log"),
      theirs(
        ["-c", ENCODE],
        calls.map((args, at) => [formats[at].token, args.map(([, value]) => value)]),
      ),
    );
    const decoded = ours("detokenize -d t.csv log");
    assert.equal(decoded.match(/^12:00 é \d+% [^$]*? FAST$/gm).length, calls.length);
    assert.equal(decoded, theirs(["-m", "pw_tokenizer.detokenize", "base64", "t.csv", "-i", "log"]));
  });
});
