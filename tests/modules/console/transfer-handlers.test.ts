import { TraceTransferHandler, registerTransferHandler } from "redroot/console";
import { Status } from "redroot/status";
import { assert, fromHex } from "redroot/testing";
import { EventType, TokenizedTracer, getTokenizedTracer } from "redroot/trace";
import { ChunkType, Transfer } from "../../../modules/console/protocol.js";
import { PacketType } from "../../../modules/rpc/packet.js";
import { eventsOf, manualClock } from "../trace/support.js";
import { Peer, useDevice } from "./peer.js";

describe("transfer handlers", () => {
  const device = useDevice();
  let peer;

  function serve(...handlers) {
    handlers.forEach(registerTransferHandler);
    peer = device.boot(new Peer());
    peer.post(Transfer.Read);
  }
  const send = (chunk) => peer.send(Transfer.Read, chunk, PacketType.CLIENT_STREAM);
  const read = (transferId) => send({ transferId, type: ChunkType.START, pendingBytes: 200 })[0];
  const tokensOf = (file) => eventsOf(file).map(({ token }) => token);

  function raise(tracer, ...tokens) {
    tracer.enable();
    for (const token of tokens) tracer.handleTraceEvent(token, EventType.INSTANT);
  }

  /** `ends` notes how each of its transfers ended. */
  function resource(id, content) {
    const ends = [];
    return { id, ends, prepareRead: () => content, finalizeRead: (status) => ends.push(status) };
  }

  it("serve another tracer beside the program's", () => {
    const tracer = new TokenizedTracer({ clock: manualClock() });
    serve(new TraceTransferHandler({ id: 7, tracer }));
    raise(tracer, 70, 71);
    raise(getTokenizedTracer(), 10);
    assert.deepEqual([tokensOf(read(1).data), tokensOf(read(7).data)], [[10], [70, 71]]);
    send({ transferId: 7, status: Status.OK });
    assert.deepEqual([tracer.buffer.size, tokensOf(getTokenizedTracer().buffer.snapshot())], [0, [10]]);
  });

  it("free only the events that were read, with no console too, and however the buffer has turned over", () => {
    const tracer = new TokenizedTracer({ clock: manualClock(), bufferSize: 18 });
    const handler = new TraceTransferHandler({ tracer });
    raise(tracer, 1, 2, 3);
    handler.finalizeRead(Status.OK);
    assert.deepEqual(tokensOf(handler.prepareRead()), [1, 2, 3]);
    handler.finalizeRead(Status.DATA_LOSS);
    handler.finalizeRead(Status.OK);
    assert.deepEqual(tokensOf(handler.prepareRead()), [1, 2, 3]);
    raise(tracer, 4, 5);
    handler.finalizeRead(Status.OK);
    assert.deepEqual(tokensOf(tracer.buffer.snapshot()), [4, 5]);
  });

  it("stay when the console moves, until another takes their id", () => {
    serve(resource(1, fromHex("aa")), resource(2, fromHex("bb")));
    serve(resource(2, fromHex("cc")));
    assert.deepEqual([read(1).data, read(2).data], [fromHex("aa"), fromHex("cc")]);
  });

  it("can be added while a client's call is open", () => {
    serve();
    assert.equal(read(2).status, Status.NOT_FOUND);
    registerTransferHandler(resource(2, fromHex("aa")));
    assert.deepEqual(read(2).data, fromHex("aa"));
  });

  it("hear once how each transfer ended, as a real status", () => {
    const [first, second] = [resource(2, fromHex("aa")), resource(3, fromHex("bb"))];
    serve(first, second);
    read(2);
    for (const status of [Status.OK, Status.CANCELLED, 2 ** 32]) {
      read(3);
      send({ transferId: 3, status });
      send({ transferId: 3, status });
    }
    assert.deepEqual(
      [first.ends, second.ends],
      [[Status.ABORTED], [Status.OK, Status.CANCELLED, Status.UNKNOWN]],
    );
  });

  it("can refuse a read", () => {
    const locked = resource(2, Status.PERMISSION_DENIED);
    serve(locked);
    assert.equal(read(2).status, Status.PERMISSION_DENIED);
    read(1);
    assert.deepEqual(locked.ends, []);
  });

  it("need an id that a client can ask for", () => {
    for (const id of [-1, 0.5, 2 ** 32, undefined])
      assert.throws(() => serve(resource(id)), /id is a whole number/);
  });
});
