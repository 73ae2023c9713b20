import { BtsnoopTransport, H4Splitter, H4Transport } from "redroot/bluetooth/hci";
import { Status } from "redroot/status";
import { FakeClock, FakeStream, allocatedBy, assert, fromHex } from "redroot/testing";
import { BtsnoopReader } from "../../../../modules/bluetooth/hci/btsnoop.js";

const RESET = "01 030c 00";
const RESET_COMPLETE = "04 0e 04 01 030c 00";
// The last is ISO data, whose length has two reserved bits.
const PACKETS = [
  RESET,
  "02 0120 0300 aabbcc",
  "02 0110 0000",
  "03 0100 02 aabb",
  RESET_COMPLETE,
  "05 0100 01c0 aa",
];

function split(splitter, bytes, step) {
  const packets = [];
  for (let at = 0; at < bytes.length;) {
    at = splitter.push(bytes, at, Math.min(at + step, bytes.length));
    if (splitter.packet) packets.push(splitter.packet.slice());
  }
  return packets;
}

describe("H4Splitter", () => {
  it("finds packets of all five types, however the stream is cut", () => {
    for (const step of [1, 2, 3, 7, 100])
      assert.deepEqual(split(new H4Splitter(), fromHex(PACKETS.join("")), step), PACKETS.map(fromHex));
  });

  it("after a bad type or size, discards all until the reply to a reset", () => {
    for (const flaw of ["00", "ff", "02 0100 6000"]) {
      const splitter = new H4Splitter({ maxPacketSize: 100 });
      assert.deepEqual(split(splitter, fromHex(`${flaw} 04 0e 04 01 0110 00 04 0e`), 3), []);
      assert.ok(splitter.isLost);
      assert.deepEqual(
        split(splitter, fromHex(RESET_COMPLETE + PACKETS[1]), 3),
        [RESET_COMPLETE, PACKETS[1]].map(fromHex),
      );
    }
  });

  it("allocates nothing once its buffer has grown", function () {
    const splitter = new H4Splitter();
    const bytes = fromHex(PACKETS.join(""));
    const run = () => {
      for (let at = 0; at < bytes.length;) at = splitter.push(bytes, at);
    };
    run();
    assert.deepEqual(allocatedBy(this, run), { slots: 0, chunkBytes: 0 });
  });
});

describe("H4Transport", () => {
  let clock, stream, transport, calls;

  beforeEach(() => {
    clock = new FakeClock();
    stream = new FakeStream({ capacity: 10 });
    transport = new H4Transport({ stream, clock });
    calls = [];
    transport.onReadable = () => calls.push("readable");
    transport.onWritable = () => calls.push("writable");
    transport.onError = (status) => calls.push(status);
  });

  it("takes a packet whole or not at all", () => {
    const long = fromHex(`02 0100 1400 ${"ab".repeat(20)}`);
    assert.equal(transport.send(long.subarray(1)), Status.INVALID_ARGUMENT);
    assert.equal(transport.send(long), Status.OK);
    assert.equal(transport.send(fromHex(RESET)), Status.UNAVAILABLE);
    const sent = [...stream.take()];
    assert.deepEqual(calls, []);
    sent.push(...stream.take());
    assert.deepEqual([calls, transport.send(fromHex(RESET))], [["writable"], Status.OK]);
    assert.deepEqual([...sent, ...stream.take()], [...long, ...fromHex(RESET)]);
  });

  it("reports lost framing once, on a later turn, and recovers", () => {
    stream.give(fromHex("77 77 77"));
    assert.equal(transport.receive(), undefined);
    assert.deepEqual(calls, ["readable"]);
    clock.advance();
    stream.give(fromHex(`77 ${RESET_COMPLETE}`));
    assert.deepEqual(transport.receive(), fromHex(RESET_COMPLETE));
    clock.advance();
    assert.deepEqual(calls, ["readable", Status.DATA_LOSS, "readable"]);
  });

  it("does nothing once closed", () => {
    transport.close();
    stream.give(fromHex(RESET_COMPLETE));
    assert.deepEqual(
      [transport.send(fromHex(RESET)), transport.receive()],
      [Status.FAILED_PRECONDITION, undefined],
    );
    assert.deepEqual([stream.isClosed, calls], [true, []]);
  });

  it("says how much its stream can hold, through a capture too", () => {
    assert.equal(transport.receiveSize, undefined);
    const sized = new H4Transport({ stream, clock, receiveSize: 2048 });
    assert.equal(new BtsnoopTransport({ transport: sized, now: () => 0, write() {} }).receiveSize, 2048);
  });

  it("can be captured as btsnoop", () => {
    const file = [];
    const snooped = new BtsnoopTransport({ transport, now: () => 1, write: (bytes) => file.push(...bytes) });
    snooped.send(fromHex(RESET));
    snooped.send(fromHex("01"));
    stream.give(fromHex(PACKETS[2]));
    snooped.receive();
    assert.deepEqual(
      Uint8Array.from(file),
      fromHex(`6274736e6f6f7000 00000001 000003ea
        00000004 00000004 00000002 00000000 00dcddb30f2f8001 ${RESET}
        00000005 00000005 00000001 00000000 00dcddb30f2f8001 ${PACKETS[2]}`),
    );
    const records = [
      { time: 1, isFromController: false, packet: fromHex(RESET) },
      { time: 1, isFromController: true, packet: fromHex(PACKETS[2]) },
    ];
    const reader = new BtsnoopReader();
    assert.deepEqual(
      file.flatMap((byte) => reader.push(Uint8Array.of(byte))),
      records,
    );
    assert.deepEqual(new BtsnoopReader().push(Uint8Array.from(file)), records);
    assert.equal(reader.push(new Uint8Array(24).fill(0xff)), undefined);
    assert.equal(new BtsnoopReader().push(new Uint8Array(16)), undefined);
  });
});
