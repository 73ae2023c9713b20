import { decodeUtf8 } from "redroot/bytes";
import { Status, sizeOf, statusName, statusOf } from "redroot/status";
import { allocatedBy, assert, fromHex, toHex } from "redroot/testing";
import {
  hash,
  prefixedBase64Encode,
  tokenizeFmtToBuffer,
  tokenizeFmtToWriter,
  tokenizeString,
} from "redroot/tokenizer";
import { tokenizeToBuffer, tokenizeToWriter, tokenizer } from "redroot/tokenizer";
import encodeVectors from "../../vectors/encode.json" with { type: "json" };
import hashVectors from "../../vectors/hash.json" with { type: "json" };

const buffer = new Uint8Array(512);
const token = (text, mask = -1) => toHex(new Uint8Array(Int32Array.of(hash(text) & mask).buffer));

function written(result) {
  assert.equal(statusOf(result), Status.OK);
  return toHex(buffer.subarray(0, sizeOf(result)));
}

/** Calls a function in a way that the compiler cannot see. */
const uncompiled = (target, ...args) => Reflect.apply(target, undefined, args);

describe("Pigweed's vectors", () => {
  it("hash", () => {
    assert.ok(hashVectors.length > 50);
    for (const { text, token } of hashVectors) assert.equal(hash(text), token, text);
  });

  it("encode", () => {
    assert.ok(encodeVectors.length > 200);
    const SPECIAL = { inf: Infinity, "-inf": -Infinity, nan: NaN, "-0": -0 };
    for (const { format, args, hex, bufferSize = buffer.length } of encodeVectors) {
      const conversions = format.replaceAll("%%", "").match(/%[^a-zA-Z]*[hljztL]*[a-zA-Z]/g) ?? [];
      const kinds = conversions.flatMap((specifier) => [...(specifier.match(/\*/g) ?? []), specifier.at(-1)]);
      const values = args.map((value, at) =>
        typeof value !== "string" || kinds[at] === "s" ? value : (SPECIAL[value] ?? BigInt(value)),
      );
      const result = uncompiled(tokenizeToBuffer, buffer.subarray(0, bufferSize), format, ...values);
      assert.equal(toHex(buffer.subarray(0, sizeOf(result))), hex, format);
    }
  });
});

describe("tokenizeToBuffer", () => {
  it("writes the token and the arguments, compiled or not", () => {
    const expected = `${token("The answer is %d")}54`;
    assert.equal(written(tokenizeToBuffer(buffer, "The answer is %d", 42)), expected);
    assert.equal(written(tokenizeFmtToBuffer(buffer, "The answer is {}", 42)), expected);
    assert.equal(written(uncompiled(tokenizeFmtToBuffer, buffer, "The answer is {}", 42)), expected);
  });

  it("joins literals and constants", () => {
    const NAME = "Pigweed";
    assert.equal(written(tokenizeFmtToBuffer(buffer, "Hello " + NAME)), token("Hello Pigweed"));
    assert.equal(written(tokenizeToBuffer(buffer, `Hello ${NAME} %d`, 1)), `${token("Hello Pigweed %d")}02`);
  });

  it("takes 64-bit integers as bigints and as numbers", () => {
    const result = tokenizeToBuffer(buffer, "%llu %lld %lld", 2n ** 64n - 1n, -(2n ** 63n), -(2 ** 40));
    assert.equal(written(result), `${token("%llu %lld %lld")}01ffffffffffffffffff01ffffffffff3f`);
  });

  it("takes 14 arguments", () => {
    const result = tokenizeToBuffer(
      buffer,
      "%d%d%d%d%d%d%d%d%d%d%d%d%d%s",
      1,
      2,
      3,
      4,
      5,
      6,
      7,
      8,
      9,
      10,
      11,
      12,
      13,
      "z",
    );
    assert.equal(written(result).slice(8), "020406080a0c0e10121416181a017a");
  });

  it("turns {} placeholders into printf", () => {
    const hex = written(
      tokenizeFmtToBuffer(
        buffer,
        "{{{}}} {:#06x} {:.2} {:5} {:>5} {:x} 5% {}",
        true,
        1,
        0.5,
        "a",
        3,
        4n,
        statusName(1),
      ),
    );
    assert.equal(
      hex,
      `${token("{%s} %#06x %.2f %-5s %5d %llx 5%% ${pw::Status}#%08x")}0474727565020000003f0161060802`,
    );
    assert.equal(
      written(tokenizeFmtToBuffer(buffer, "{} {}", 0.5, null)),
      `${token("%s %s")}03302e35046e756c6c`,
    );
  });

  it("reports a buffer that is too small, and one that is no buffer", () => {
    const outcomes = [3, 4, 5, 7, 8].map((size) => tokenizeToBuffer(new Uint8Array(size), "%d%s", 1, "ab"));
    const { OK, OUT_OF_RANGE } = Status;
    assert.deepEqual(outcomes.map(statusOf), [OUT_OF_RANGE, OUT_OF_RANGE, OUT_OF_RANGE, OUT_OF_RANGE, OK]);
    assert.deepEqual(outcomes.map(sizeOf), [0, 4, 5, 7, 8]);
    assert.equal(tokenizeToBuffer([] as never, "x"), Status.INVALID_ARGUMENT);
  });

  it("masks tokens, and does not hash the domain", () => {
    const small = tokenizer({ domain: "small", mask: 0xffff });
    assert.equal(written(small.tokenizeToBuffer(buffer, "v=%d", 1)), `${token("v=%d", 0xffff)}02`);
    assert.equal(
      written(uncompiled(small.tokenizeToBuffer, buffer, "v=%d", 1)),
      `${token("v=%d", 0xffff)}02`,
    );
    assert.deepEqual(
      [small.tokenizeString("idle"), tokenizeString("idle")],
      [hash("idle") & 0xffff, hash("idle")],
    );
  });

  it("allocates nothing", function () {
    assert.deepEqual(
      allocatedBy(this, () => tokenizeToBuffer(buffer, "%d %f", 1, 0.5)),
      { slots: 0, chunkBytes: 0 },
    );
  });
});

describe("tokenizeToWriter", () => {
  function writer(room, { write = Status.OK, finalize = Status.OK } = {}) {
    const calls = [];
    return {
      calls,
      remaining: () => room,
      write: (bytes) => (calls.push(toHex(bytes)), write),
      finalize: () => (calls.push("finalize"), finalize),
    };
  }

  it("writes and finalizes", () => {
    const to = writer(Infinity);
    assert.equal(tokenizeFmtToWriter(to, "The answer is {}", 42), Status.OK);
    assert.deepEqual(to.calls, [`${token("The answer is %d")}54`, "finalize"]);
  });

  it("finalizes what fits, and reports that the rest did not", () => {
    const to = writer(6);
    assert.equal(tokenizeToWriter(to, "%d %f", 1, 2), Status.OUT_OF_RANGE);
    assert.deepEqual(to.calls, [`${token("%d %f")}02`, "finalize"]);
  });

  it("passes on the writer's errors", () => {
    const refusing = writer(9, { write: Status.UNAVAILABLE });
    assert.deepEqual([tokenizeToWriter(refusing, "x"), refusing.calls.length], [Status.UNAVAILABLE, 1]);
    assert.equal(tokenizeToWriter(writer(9, { finalize: Status.DATA_LOSS }), "x"), Status.DATA_LOSS);
  });
});

describe("prefixedBase64Encode", () => {
  it("writes a dollar sign and Base64, or nothing", () => {
    const message = fromHex("0102030454");
    assert.equal(decodeUtf8(buffer, 0, sizeOf(prefixedBase64Encode(message, buffer))), "$AQIDBFQ=");
    assert.equal(prefixedBase64Encode(message, new Uint8Array(8)), Status.OUT_OF_RANGE);
  });
});
