import { ByteRing, decodeUtf8, encodeUtf8 } from "redroot/bytes";
import { SeededRandom, assert, fromHex, toHex } from "redroot/testing";
import { copyBytes, encodeBase64 } from "../../../modules/bytes/kernels.js";
import { readVarint, varintEnd, varintSize, writeVarint } from "../../../modules/bytes/varint.js";

describe("bytes", () => {
  it("encodes and decodes UTF-8, U+0000 included", () => {
    for (const [text, hex] of [
      ["", ""],
      ["a\0é", "6100c3a9"],
      ["■🔋", "e296a0f09f948b"],
      ["\0■🔋", "00e296a0f09f948b"],
    ]) {
      assert.equal(toHex(encodeUtf8(text)), hex);
      assert.equal(decodeUtf8(fromHex(hex)), text);
    }
  });

  it("decodes damaged UTF-8 to replacement characters", () => {
    for (const hex of ["80", "c3", "c080", "eda080", "f4908080", "ff"])
      assert.equal(decodeUtf8(fromHex(`${hex}41`)), "\ufffdA", hex);
  });

  it("writes and reads varints up to 2^53", () => {
    for (const [value, hex] of [
      [0, "00"],
      [127, "7f"],
      [128, "8001"],
      [2 ** 32, "8080808010"],
      [2 ** 53 - 1, "ffffffffffffff0f"],
    ]) {
      const bytes = new Uint8Array(varintSize(value));
      assert.deepEqual([writeVarint(bytes, 0, value), toHex(bytes)], [bytes.length, hex]);
      assert.deepEqual([varintEnd(bytes, 0, bytes.length), readVarint(bytes, 0)], [bytes.length, value]);
      assert.equal(varintEnd(bytes, 0, bytes.length - 1), -1);
    }
  });

  it("writes the Base64 of RFC 4648, section 10", () => {
    const out = new Uint8Array(8);
    const encoded = [0, 1, 2, 3, 6].map((size) =>
      decodeUtf8(out, 0, encodeBase64(out, 0, encodeUtf8("foobar"), 0, size)),
    );
    assert.deepEqual(encoded, ["", "Zg==", "Zm8=", "Zm9v", "Zm9vYmFy"]);
  });

  it("copies between overlapping ranges", () => {
    const bytes = fromHex("0102030405");
    copyBytes(bytes, 1, bytes, 0, 4);
    assert.equal(toHex(bytes), "0101020304");
  });

  it("queues bytes in a ring as an array would", () => {
    const random = new SeededRandom(1);
    const ring = new ByteRing(13);
    const model = [];
    for (let step = 0; step < 2000; step++) {
      const bytes = random.bytes(random.below(16));
      if (random.below(2)) model.push(...bytes.subarray(0, ring.write(bytes)));
      else assert.deepEqual([...bytes.subarray(0, ring.read(bytes))], model.splice(0, bytes.length));
      assert.deepEqual([ring.length, ring.room], [model.length, 13 - model.length]);
    }
  });
});
