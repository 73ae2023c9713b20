import assert from "node:assert/strict";
import fc from "fast-check";
import { Database, parseDatabase, toCsv } from "redroot/tokens";
import { toBinary } from "../../../tools/tokens/binary.js";
import { MAX_COLLISIONS, MAX_TEXT_LENGTH } from "../../../tools/tokens/database.js";
import { anyEntries, elfFile, entry } from "./entries.js";

const SEED = { seed: 2, numRuns: 300 };
const SECTION = ".pw_tokenizer.entries";
const texts = (entries) => entries.map(({ text }) => text);

describe("Database", () => {
  it("keeps the later date of an entry, and live beats any date", () => {
    const database = new Database([entry("a", { removed: "2024-01-02" })]);
    assert.deepEqual(database.add([entry("a", { removed: "2023-05-05" })]), []);
    database.add([entry("a", { removed: "2024-01-03" })]);
    assert.deepEqual(database.entries(), [entry("a", { removed: "2024-01-03" })]);
    database.add([entry("a"), entry("a", { removed: "2030-01-01" })]);
    assert.deepEqual(database.entries(), [entry("a")]);
    assert.equal(database.size, 1);
  });

  it("keeps colliding texts, and domains apart", () => {
    const database = new Database([
      entry("becgcf %d"),
      entry("jzkjjt %s"),
      entry("x", { token: 0x97725ab4, domain: "a :: B" }),
    ]);
    assert.deepEqual(texts(database.lookup(0x97725ab4)), ["becgcf %d", "jzkjjt %s"]);
    assert.deepEqual(texts(database.lookup(0x97725ab4, "a::B")), ["x"]);
    assert.deepEqual(database.lookup(1), []);
  });

  it("sorts texts by code point", () => {
    const database = new Database(["😀", "\uffee", "a"].map((text) => entry(text, { token: 1 })));
    assert.deepEqual(texts(database.entries()), ["a", "\uffee", "😀"]);
  });

  it("marks what is absent, keeping an earlier date, and purges up to a day", () => {
    const database = new Database([entry("a"), entry("b"), entry("c", { removed: "2020-01-01" })]);
    assert.deepEqual(database.markRemoved([entry("a"), entry("new")], "2024-06-01"), [
      entry("b", { removed: "2024-06-01" }),
    ]);
    assert.deepEqual(database.purge("2019-12-31"), []);
    assert.deepEqual(texts(database.purge("2020-01-01")), ["c"]);
    assert.deepEqual(texts(database.purge()), ["b"]);
    assert.deepEqual(database.entries(), [entry("a")]);
    assert.equal(database.size, 1);
  });

  it("refuses entries that no file could hold, or that pass a limit", () => {
    assert.throws(() => new Database([entry("a", { token: -1 })]), /32 bits/);
    assert.throws(() => new Database([entry("a", { removed: "2023-02-29" })]), /YYYY-MM-DD/);
    assert.throws(() => new Database([entry("a".repeat(MAX_TEXT_LENGTH + 1))]), /limit of 65535/);
    const full = new Database(
      Array.from({ length: MAX_COLLISIONS }, (_, at) => entry(`${at}`, { token: 1 })),
    );
    assert.throws(() => full.add([entry("more", { token: 1 })]), /limit of 256/);
  });

  it("merges to the same file in any order", () => {
    const merged = (...lists) => toCsv(new Database(lists.flatMap((list) => new Database(list).entries())));
    fc.assert(
      fc.property(anyEntries, anyEntries, (a, b) => merged(a, b) === merged(b, a, b)),
      SEED,
    );
  });
});

describe("database formats", () => {
  it("read back what was written", () => {
    fc.assert(
      fc.property(anyEntries, (entries) => {
        const database = new Database(entries);
        assert.deepEqual(parseDatabase(Buffer.from(toCsv(database)), "a").entries(), database.entries());
        const flat = new Database(entries.map((one) => ({ ...one, domain: "" })));
        assert.deepEqual(parseDatabase(toBinary(database), "a").entries(), flat.entries());
      }),
      SEED,
    );
  });

  it("keep a zero byte in CSV, and refuse it in binary", () => {
    const database = new Database([entry('a"\0b')]);
    assert.deepEqual(parseDatabase(Buffer.from(toCsv(database)), "a").entries(), database.entries());
    assert.throws(() => toBinary(database), /zero byte.*use CSV/);
  });

  it("find every token section of an ELF file, of either class and byte order", () => {
    const [a, b] = [entry("a é"), entry("b", { domain: "trace" })];
    const sections = {
      [SECTION]: [a],
      ".rodata": [entry("no")],
      [`${SECTION}.12_3`]: [b],
      [`${SECTION}.x`]: [entry("no")],
    };
    for (const is64 of [false, true])
      for (const isLittle of [false, true])
        assert.deepEqual(parseDatabase(elfFile(sections, { is64, isLittle }), "a").entries(), [a, b]);
    assert.throws(() => parseDatabase(elfFile({}), "app.elf"), /app\.elf: .*no \.pw_tokenizer\.entries/);
  });

  const entries = [entry("one %d"), entry("two", { removed: "2024-01-31" })];
  const [binary, elf] = [toBinary(new Database(entries)), elfFile({ [SECTION]: entries })];
  const isRefusal = (error) => error.name === "UserError" && error.message.startsWith("file:");

  it("refuse a binary or ELF file that is cut anywhere", () => {
    // The last 16 bytes of the ELF file are fields that nothing reads.
    for (const bytes of [binary, elf.subarray(0, -16)])
      for (let size = 1; size < bytes.length; size++)
        assert.throws(() => parseDatabase(bytes.subarray(0, size), "file"), isRefusal, `at ${size}`);
  });

  it("read a damaged file or refuse it by name, and never crash", () => {
    const files = fc.constantFrom(binary, elf, Buffer.from(toCsv(new Database(entries))));
    const changes = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constant(255))), { maxLength: 5 });
    fc.assert(
      fc.property(files, changes, (file, list) => {
        const bytes = Uint8Array.from(file);
        for (const [at, value] of list) bytes[at % bytes.length] = value;
        try {
          return parseDatabase(bytes, "file").size <= entries.length;
        } catch (error) {
          return isRefusal(error);
        }
      }),
      { ...SEED, numRuns: 2000 },
    );
  });
});
