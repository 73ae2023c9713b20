import { FrameDecoder, FrameWriter, encodeFrame } from "redroot/hdlc";
import { Status, isOk } from "redroot/status";
import { FakeStream, SeededRandom, allocatedBy, assert, fromHex, toHex } from "redroot/testing";
import vectors from "../../vectors/hdlc.json" with { type: "json" };

/** Each frame as [address, payload], and each error as its status. */
function decode(bytes, maxPayloadSize = 512) {
  const decoder = new FrameDecoder({ maxPayloadSize });
  const results = [];
  for (const byte of bytes) {
    const result = decoder.process(byte);
    if (isOk(result)) results.push([String(result.address), toHex(result.payload)]);
    else if (result !== Status.UNAVAILABLE) results.push(result);
  }
  return results;
}

describe("HDLC", () => {
  it("encodes and decodes Pigweed's vectors", () => {
    assert.equal(vectors.length, 60);
    for (const { address, payloadHex, frameHex } of vectors) {
      const wide = typeof address === "string" ? BigInt(address) : address;
      assert.equal(toHex(encodeFrame(wide, fromHex(payloadHex))), frameHex);
      assert.deepEqual(decode(fromHex(frameHex)), [[String(address), payloadHex]]);
    }
  });

  it("carries addresses of every size", () => {
    for (const address of [0, 82, 127, 128, 2 ** 32, 2 ** 53 - 1, 2n ** 53n + 1n, 2n ** 64n - 1n])
      assert.deepEqual(decode(encodeFrame(address, fromHex("00"))), [[String(address), "00"]]);
  });

  it("refuses an address that is not a whole number of 64 bits", () => {
    for (const address of [-1, 0.5, NaN, 2 ** 53, -1n, 2n ** 64n])
      assert.throws(() => encodeFrame(address, new Uint8Array(0)), /HDLC address/);
  });

  it("lets frames share a flag", () => {
    const frame = encodeFrame(1, fromHex("7e7d"));
    assert.deepEqual(decode([...frame, ...frame.subarray(1)]), [
      ["1", "7e7d"],
      ["1", "7e7d"],
    ]);
  });

  it("reports a bad frame and goes on to the next", () => {
    const good = encodeFrame(82, fromHex("01"));
    const bad = [
      ["7e03038610fdf47e", Status.DATA_LOSS],
      ["7e03038610fdf37d7e", Status.DATA_LOSS],
      ["7e03037e", Status.DATA_LOSS],
      ["7e" + "00".repeat(16) + "7e", Status.DATA_LOSS],
      [toHex(encodeFrame(1, new Uint8Array(9))), Status.RESOURCE_EXHAUSTED],
      [toHex(encodeFrame(1, new Uint8Array(99))), Status.RESOURCE_EXHAUSTED],
    ];
    for (const [hex, status] of bad)
      assert.deepEqual(decode([...fromHex(hex), ...good], 8), [status, ["82", "01"]]);
  });

  it("finds no frame in noise", () => {
    const random = new SeededRandom(1);
    const noise = Array.from({ length: 5000 }, () => random.pick([0x7e, 0x7d, 3, 0, 0xff, 1, 2, 4, 5, 6]));
    assert.ok(decode(noise, 8).every((result) => typeof result === "number"));
  });
});

describe("FrameWriter", () => {
  const payload = fromHex("007e7d0102030405");

  it("sends a frame through a narrow stream, and takes no other meanwhile", () => {
    const stream = new FakeStream({ capacity: 5 });
    const writer = new FrameWriter({ stream, address: 82, maxPayloadSize: 8 });
    assert.equal(writer.write(payload), Status.OK);
    assert.equal(writer.write(payload), Status.UNAVAILABLE);
    let hex = "";
    while (!writer.flush()) hex += toHex(stream.take());
    assert.equal(hex + toHex(stream.take()), toHex(encodeFrame(82, payload)));
    assert.equal(writer.write(new Uint8Array(9)), Status.INVALID_ARGUMENT);
  });

  it("starts a cut frame again on a new stream", () => {
    const writer = new FrameWriter({
      stream: new FakeStream({ capacity: 5 }),
      address: 82,
      maxPayloadSize: 8,
    });
    writer.write(payload);
    const stream = new FakeStream();
    writer.moveTo(stream);
    assert.ok(writer.flush());
    assert.equal(toHex(stream.take()), toHex(encodeFrame(82, payload)));
  });

  it("allocates nothing", function () {
    const writer = new FrameWriter({ stream: new FakeStream(), address: 82, maxPayloadSize: 8 });
    assert.deepEqual(
      allocatedBy(this, () => writer.write(payload)),
      { slots: 0, chunkBytes: 0 },
    );
  });
});
