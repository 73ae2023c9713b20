import { MethodType, RpcServer, decodeMessage, encodeMessage, message, service } from "redroot/rpc";
import { Status } from "redroot/status";
import { SeededRandom, assert, fromHex, toHex } from "redroot/testing";
import { PacketType, RpcPacket } from "../../../modules/rpc/packet.js";

const Count = message({ count: [1, "uint"] });
const Demo = service("demo.Demo", {
  Double: [MethodType.UNARY, Count, Count],
  Countdown: [MethodType.SERVER_STREAMING, Count, Count],
  Sum: [MethodType.CLIENT_STREAMING, Count, Count],
  Ticks: [MethodType.SERVER_STREAMING, Count, Count],
});

describe("protobuf", () => {
  const All = message({ a: [1, "uint"], b: [2, "fixed32"], c: [3, "bytes"], d: [20, "repeated bytes"] });

  it("encodes each kind of field, and decodes it again", () => {
    const body = { a: 2 ** 40, b: 0xfedcba98, c: fromHex("00"), d: [fromHex(""), fromHex("0102")] };
    const hex = "08808080808020" + "1598badcfe" + "1a0100" + "a20100" + "a201020102";
    assert.equal(toHex(encodeMessage(All, body)), hex);
    assert.deepEqual(decodeMessage(All, fromHex(hex)), body);
  });

  it("passes over unknown fields of every wire type", () => {
    const unknown = "2801" + "290000000000000000" + "2a0100" + "2d00000000" + "0d00000000";
    assert.deepEqual(decodeMessage(All, fromHex(unknown + "0807")), { a: 7 });
  });

  it("throws for a field that it cannot describe", () => {
    assert.throws(() => message({ name: [1, "string"] }), /name.*string/);
    for (const number of [0, 1.5, 2 ** 28]) assert.throws(() => message({ id: [number, "uint"] }), /number/);
    assert.throws(() => message({ a: [1, "uint"], b: [1, "bytes"] }), /number/);
  });

  it("throws for a value that its field cannot hold", () => {
    const bodies = [{ a: -1 }, { a: 0.5 }, { a: true }, { b: "1" }, { c: "text" }, { c: 1 }, { d: ["text"] }];
    for (const body of bodies) assert.throws(() => encodeMessage(All, body), /cannot hold/);
  });

  it("refuses a malformed message", () => {
    for (const hex of ["08", "80", "0880", "15000000", "1a0200", "1affffffffffffffffff01", "0b", "2900"])
      assert.equal(decodeMessage(All, fromHex(hex)), Status.DATA_LOSS, hex);
  });
});

describe("RpcServer", () => {
  let server, sent, isFull;

  beforeEach(() => {
    sent = [];
    isFull = false;
    const write = (packet, end) => {
      if (isFull) return Status.UNAVAILABLE;
      const { type, callId = 0, status, payload } = decodeMessage(RpcPacket, packet.slice(0, end));
      sent.push([type, callId, status, payload && decodeMessage(Count, payload).count]);
      return Status.OK;
    };
    server = new RpcServer({ output: { write } });
    server.register(Demo, {
      Double: (call, { count = 0 }) => call.finish(Status.OK, { count: (2 * count) % 2 ** 32 }),
      Countdown(call, { count }) {
        call.onWritable = () => (count ? call.write({ count: count-- }) : call.finish()) === Status.OK;
      },
      Sum(call) {
        let sum = 0;
        call.onMessage = ({ count }) => (sum += count);
        call.onCompletionRequested = () => call.finish(Status.OK, { count: sum });
      },
      Ticks: (call) => (call.onWritable = () => call.write({ count: 0 }) === Status.OK),
    });
  });

  const packet = ({ serviceId, methodId }, type, callId, count?) => {
    const payload = typeof count === "number" ? encodeMessage(Count, { count }) : count;
    return encodeMessage(RpcPacket, { type, channelId: 1, serviceId, methodId, callId, payload });
  };
  const send = (...parts) => server.processPacket(packet(...parts));
  const error = (callId, status) => [PacketType.SERVER_ERROR, callId, status, undefined];

  it("throws at set-up for a missing handler, which a client could otherwise call", () => {
    assert.throws(() => server.register(Demo, { Double() {} }), /Countdown/);
  });

  it("gives a service and a method the ids that Pigweed does", () => {
    const { Listen } = service("pw.log.Logs", { Listen: [MethodType.SERVER_STREAMING, Count, Count] });
    assert.deepEqual([Listen.serviceId, Listen.methodId], [0x0fcd342b, 0xa7a01a2d]);
  });

  it("answers a unary call", () => {
    assert.equal(send(Demo.Double, PacketType.REQUEST, 7, 21), Status.OK);
    assert.deepEqual(sent, [[PacketType.RESPONSE, 7, Status.OK, 42]]);
  });

  it("streams only when polled", () => {
    send(Demo.Countdown, PacketType.REQUEST, 3, 2);
    assert.deepEqual(sent, []);
    while (server.poll());
    assert.deepEqual(sent, [
      [PacketType.SERVER_STREAM, 3, undefined, 2],
      [PacketType.SERVER_STREAM, 3, undefined, 1],
      [PacketType.RESPONSE, 3, Status.OK, undefined],
    ]);
  });

  it("keeps a call open when there was no room to finish it", () => {
    send(Demo.Countdown, PacketType.REQUEST, 3, 0);
    isFull = true;
    assert.equal(server.poll(), false);
    isFull = false;
    assert.equal(server.poll(), true);
  });

  it("takes turns between streams", () => {
    send(Demo.Ticks, PacketType.REQUEST, 1);
    send(Demo.Countdown, PacketType.REQUEST, 2, 9);
    for (let turn = 0; turn < 4; turn++) server.poll();
    assert.deepEqual(sent.map((reply) => reply[1]).sort(), [1, 1, 2, 2]);
  });

  it("takes a client's stream", () => {
    send(Demo.Sum, PacketType.REQUEST, 1);
    for (const count of [3, 4]) send(Demo.Sum, PacketType.CLIENT_STREAM, 1, count);
    send(Demo.Sum, PacketType.CLIENT_REQUEST_COMPLETION, 1);
    assert.deepEqual(sent, [[PacketType.RESPONSE, 1, Status.OK, 7]]);
  });

  it("replaces a call with a newer one, and ends it only for its own cancellation", () => {
    send(Demo.Ticks, PacketType.REQUEST, 1);
    send(Demo.Ticks, PacketType.REQUEST, 2);
    send(Demo.Ticks, PacketType.CLIENT_ERROR, 1);
    server.poll();
    send(Demo.Ticks, PacketType.CLIENT_ERROR, 2);
    assert.equal(server.poll(), false);
    assert.deepEqual(sent, [[PacketType.SERVER_STREAM, 2, undefined, 0]]);
  });

  it("opens a call that nobody asked for", () => {
    server.open(Demo.Double, { count: 2 });
    assert.deepEqual(sent, [[PacketType.RESPONSE, 0, Status.OK, 4]]);
    assert.throws(() => server.open({ ...Demo.Double, serviceId: 1 }, {}), /no registered service/);
  });

  it("sends the error that pw_rpc would", () => {
    send({ ...Demo.Double, serviceId: 1 }, PacketType.REQUEST, 1);
    send({ ...Demo.Double, methodId: 1 }, PacketType.REQUEST, 2);
    send(Demo.Double, PacketType.REQUEST, 3, fromHex("08"));
    send(Demo.Sum, PacketType.CLIENT_STREAM, 4, 1);
    send(Demo.Ticks, PacketType.REQUEST, 5);
    send(Demo.Ticks, PacketType.CLIENT_STREAM, 5, 1);
    assert.deepEqual(sent, [
      error(1, Status.NOT_FOUND),
      error(2, Status.NOT_FOUND),
      error(3, Status.DATA_LOSS),
      error(4, Status.FAILED_PRECONDITION),
      error(5, Status.INVALID_ARGUMENT),
    ]);
  });

  it("never answers an error, or its own packets echoed back", () => {
    send({ serviceId: 1, methodId: 1 }, PacketType.CLIENT_ERROR, 1);
    for (const type of [PacketType.RESPONSE, PacketType.SERVER_ERROR, PacketType.SERVER_STREAM])
      assert.equal(send(Demo.Double, type, 1), Status.INVALID_ARGUMENT);
    assert.deepEqual(sent, []);
  });

  it("sends at most one packet for each damaged one", () => {
    const random = new SeededRandom(2);
    for (let round = 0; round < 1000; round++) {
      const bytes = packet(random.pick(Object.values(Demo)), random.below(10), random.below(3), 5);
      bytes[random.below(bytes.length)] = random.below(256);
      sent = [];
      server.processPacket(bytes);
      assert.ok(sent.length <= 1);
    }
  });
});
