import assert from "node:assert/strict";
import { BufferChecker } from "../../../tools/bluetooth/buffer-checker.js";
import * as p from "../../modules/bluetooth/proxy/packets.js";

describe("BufferChecker", () => {
  let checker;
  const hear = (...events) => events.forEach((event) => checker.check(event, true));
  const send = (handle, length = 1) => checker.check(p.acl(handle, p.counting(length)), false);

  beforeEach(() => {
    checker = new BufferChecker();
    hear(p.bufferSize(100, 1), p.leConnected(1), p.leConnected(2), p.connected(3));
  });

  it("counts each pool across its links, until packets complete or their link ends", () => {
    hear(p.leBufferSize(27, 2));
    assert.deepEqual([send(1, 27), send(2), send(3, 100), send(9)], Array(4).fill(undefined));
    hear(p.completed(1, 1), p.disconnected(2));
    assert.deepEqual([send(1), send(1), checker.peak], [undefined, undefined, 2]);
    assert.match(send(1), /all 2 buffers/);
    assert.match(send(3), /all 1 buffers/);
  });

  it("knows a shared pool, and its packet length", () => {
    hear(p.leBufferSize(0, 0));
    assert.match(send(3, 101), /101 bytes .* of 100/);
    assert.match(send(1), /all 1 buffers/);
  });
});
