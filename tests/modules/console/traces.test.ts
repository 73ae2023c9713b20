import { encodeMessage } from "redroot/rpc";
import { Status } from "redroot/status";
import { SeededRandom, assert, toHex } from "redroot/testing";
import { EventType, getTokenizedTracer } from "redroot/trace";
import { ChunkType, ClockParameters, Device, Filters, Logs } from "../../../modules/console/protocol.js";
import { TraceCapture, TraceRpc, Transfer } from "../../../modules/console/protocol.js";
import { PacketType } from "../../../modules/rpc/packet.js";
import { eventsOf } from "../trace/support.js";
import { Peer, useDevice } from "./peer.js";

describe("the console's trace services", () => {
  const device = useDevice();
  const buffer = () => getTokenizedTracer().buffer;

  function raise(count) {
    for (let token = 0; token < count; token++) {
      device.clock.microseconds += 10;
      getTokenizedTracer().handleTraceEvent(token, EventType.INSTANT);
    }
  }

  it("enable tracing and stream the buffer, as pw.trace.TraceService", () => {
    const peer = device.boot(new Peer(40));
    assert.equal(peer.send(TraceRpc.IsEnabled)[0].enable, 0);
    assert.equal(peer.send(TraceRpc.Enable, { enable: 1 })[0].enable, 1);
    raise(2);
    const replies = peer.send(TraceRpc.GetTraceData).map(({ data, status }) => status ?? toHex(data));
    assert.deepEqual([replies, buffer().size], [["000000000a", "010000000a", Status.OK], 0]);
  });

  it("start and stop a capture, as pw.trace.proto.TraceService", () => {
    const peer = device.boot(new Peer());
    const statusOf = (method) => peer.send(method)[0].status;
    const { Start, Stop, GetClockParameters } = TraceCapture;
    const { OK, FAILED_PRECONDITION, UNAVAILABLE } = Status;
    assert.deepEqual([Stop, Start, Start, Stop, Start].map(statusOf), [
      FAILED_PRECONDITION,
      OK,
      FAILED_PRECONDITION,
      UNAVAILABLE,
      OK,
    ]);
    raise(1);
    assert.deepEqual(peer.send(Stop), [{ fileId: 1, status: OK }]);
    const microseconds = encodeMessage(ClockParameters, { numerator: 1, denominator: 1e6, epoch: 0 });
    assert.deepEqual(peer.send(GetClockParameters)[0].clockParameters, microseconds);
  });

  describe("following", () => {
    const timesOf = (batches) =>
      batches.flatMap(({ events, baseTicks }) => eventsOf(events).map(({ time }) => baseTicks + time));

    it("loses nothing of a burst far larger than the buffer", () => {
      const peer = device.boot(new Peer(16384), { sendTrace: true });
      getTokenizedTracer().enable();
      raise(500);
      device.clock.advance(10);
      assert.deepEqual(
        timesOf(peer.take(Device.ReadTrace)),
        Array.from({ length: 500 }, (_, at) => 10 * at + 10),
      );
    });

    it("numbers the events, so that a stalled reader knows how many it missed", () => {
      const peer = device.boot(new Peer(32), { sendTrace: true });
      getTokenizedTracer().enable();
      device.clock.advance();
      raise(500);
      const batches = peer.take(Device.ReadTrace);
      const last = batches.at(-1);
      assert.ok(timesOf(batches).length < 100);
      assert.deepEqual(
        [last.firstEventId + eventsOf(last.events).length, timesOf(batches).at(-1)],
        [500, 5000],
      );
    });

    it("ends when it was asked only for what there is", () => {
      const peer = device.boot(new Peer());
      getTokenizedTracer().enable();
      raise(3);
      const [batch, end] = peer.send(Device.ReadTrace);
      assert.deepEqual([timesOf([batch]), end], [[10, 20, 30], { status: Status.OK }]);
    });
  });

  describe("transfer", () => {
    let peer, file;
    const send = (chunk) => peer.send(Transfer.Read, chunk, PacketType.CLIENT_STREAM);
    const spans = (chunks) =>
      chunks.map(({ offset, data, remainingBytes }) => [offset, data.length, remainingBytes]);
    const sessionId = 9;
    const open = (resourceId) =>
      send({ type: ChunkType.START, resourceId, desiredSessionId: sessionId, protocolVersion: 2 });

    beforeEach(() => {
      peer = device.boot(new Peer());
      getTokenizedTracer().enable();
      raise(10);
      file = buffer().snapshot();
      peer.post(Transfer.Read);
    });

    it("keeps to the window, sends again on request, and frees only what it sent", () => {
      assert.deepEqual(open(1), [
        { type: ChunkType.START_ACK, resourceId: 1, sessionId, protocolVersion: 2, initialOffset: 0 },
      ]);
      const window = (type, offset, windowEndOffset) =>
        send({ sessionId, type, offset, windowEndOffset, maxChunkSize: 16 });
      assert.deepEqual(spans(window(ChunkType.START_ACK_CONFIRMATION, 0, 20)), [
        [0, 16, 44],
        [16, 4, 40],
      ]);
      assert.deepEqual(spans(window(ChunkType.PARAMETERS_CONTINUE, 16, 30)), [[20, 10, 30]]);
      raise(1);
      const again = window(ChunkType.PARAMETERS_RETRANSMIT, 0, 1000);
      assert.equal(again.map(({ data }) => toHex(data)).join(""), toHex(file));
      assert.deepEqual(send({ sessionId, type: ChunkType.COMPLETION, status: Status.OK }), [
        { type: ChunkType.COMPLETION_ACK, sessionId },
      ]);
      assert.deepEqual(
        eventsOf(buffer().snapshot()).map(({ time }) => time),
        [110],
      );
    });

    it("serves a legacy client, and keeps the events if it fails", () => {
      const [chunk] = send({ transferId: 1, pendingBytes: 100 });
      assert.deepEqual([chunk.transferId, chunk.data, chunk.remainingBytes], [1, file, 0]);
      assert.deepEqual(send({ transferId: 1, status: Status.DATA_LOSS }), []);
      assert.deepEqual(buffer().snapshot(), file);
    });

    it("ends with an error for an unknown resource, an unknown session or a bad offset", () => {
      const ask = (offset) =>
        send({ sessionId, type: ChunkType.PARAMETERS_RETRANSMIT, offset, windowEndOffset: 99 })[0].status;
      assert.equal(open(2)[0].status, Status.NOT_FOUND);
      assert.equal(ask(0), Status.FAILED_PRECONDITION);
      open(1);
      assert.equal(ask(61), Status.OUT_OF_RANGE);
    });
  });

  it("still answer after requests with random fields", () => {
    const random = new SeededRandom(5);
    const peer = device.boot(new Peer());
    const methods = [Logs, Filters, Device, TraceRpc, TraceCapture].flatMap((service) =>
      Object.values(service),
    );
    const valueOf = (kind) =>
      kind === "uint"
        ? random.pick([0, 1, 1, 2, 3, 7, 300, 2 ** 32, 2 ** 53])
        : random.bytes(random.below(6));
    for (let round = 0; round < 400; round++) {
      const method = random.below(2) ? Transfer.Read : random.pick(methods);
      const fields = method.request.fields
        .filter(() => random.below(2))
        .map(({ name, kind }) => [name, valueOf(kind)]);
      const isStream = method === Transfer.Read && random.below(8);
      peer.send(method, Object.fromEntries(fields), isStream ? PacketType.CLIENT_STREAM : PacketType.REQUEST);
      raise(1);
    }
    assert.equal(peer.send(TraceRpc.IsEnabled)[0].status, Status.OK);
  });
});
