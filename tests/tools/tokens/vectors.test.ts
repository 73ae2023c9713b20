import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Database, parseDatabase, toCsv } from "redroot/tokens";
import { toBinary } from "../../../tools/tokens/binary.js";
import { parseElfSection } from "../../../tools/tokens/elf.js";

const vectors = JSON.parse(readFileSync(new URL("../../vectors/database.json", import.meta.url), "utf8")).map(
  (vector) => ({
    ...vector,
    entries: vector.entries.map((entry) => ({ ...entry, removed: entry.removed ?? undefined })),
  }),
);

describe("the database vectors", () => {
  it("are written byte for byte, in whatever order the entries came", () => {
    assert.ok(vectors.length > 10);
    for (const { entries, csv, binaryHex } of vectors) {
      const database = new Database(entries.toReversed());
      assert.equal(toCsv(database), csv);
      assert.equal(Buffer.from(toBinary(database)).toString("hex"), binaryHex);
    }
  });

  it("are read from CSV", () => {
    for (const { entries, csv } of vectors)
      assert.deepEqual(parseDatabase(Buffer.from(csv), "a.csv").entries(), entries);
  });

  it("are read from binary, without their domains", () => {
    for (const { entries, binaryHex } of vectors)
      assert.deepEqual(
        parseDatabase(Buffer.from(binaryHex, "hex"), "a.bin").entries(),
        new Database(entries.map((entry) => ({ ...entry, domain: "" }))).entries(),
      );
  });

  it("are read from an ELF section, without their dates", () => {
    for (const { entries, elfSectionHex } of vectors)
      assert.deepEqual(
        [...parseElfSection(Buffer.from(elfSectionHex, "hex"))],
        entries.map((entry) => ({ ...entry, removed: undefined })),
      );
  });
});
