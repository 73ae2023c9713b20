import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import { standInCrypto } from "../security/fakes.js";
import { Client, counting, makeServer, recorder, settle, withoutLogs } from "./client.js";

const ONE = Uint8Array.of(1);
const INFO = {
  uuid: 0x1234,
  characteristics: [
    { handle: 7, uuid: 0x3000, notify: "open", indicate: "open" },
    { handle: 8, uuid: 0x3001, notify: "encrypted" },
  ],
};

/** Value 7 is at 0x0c and value 8 at 0x0f, each with its configuration next. With crypto, all are 4 later. */
function setUp(options) {
  const { server, clock } = makeServer(options);
  const delegate = recorder();
  const service = server.publishService(INFO, delegate);
  return { server, clock, service, delegate, calls: delegate.calls, client: new Client(server) };
}

describe("the ATT MTU", () => {
  it("is the smaller of the two, and bounds a notification", () => {
    const { client, service, calls } = setUp();
    client.expect("02 0502", "03 f700");
    client.ask("12 0d00 0100");
    assert.deepEqual(calls[0], ["mtu", 1, 247]);
    assert.equal(service.notify(7, counting(245)), Status.OUT_OF_RANGE);
    assert.equal(service.notify(7, counting(244)), Status.OK);
    assert.equal(client.take().length, 2 * 247);
  });

  it("never lets a value over 512 bytes out", async () => {
    const { client, service } = setUp({ mtu: 517 });
    client.ask("02 0502");
    client.ask("12 0d00 0300");
    assert.equal(service.notify(7, counting(513)), Status.OUT_OF_RANGE);
    assert.equal(await service.indicate(7, counting(513)), Status.OUT_OF_RANGE);
    assert.equal(service.notify(7, counting(512)), Status.OK);
  });

  it("reaches a service that is published later, and never falls", () => {
    const { client, server } = setUp();
    client.ask("02 4000");
    new Client(server, 5);
    const late = recorder();
    server.publishService(INFO, late);
    client.ask("02 1700");
    assert.deepEqual(late.calls, [
      ["mtu", 1, 64],
      ["mtu", 2, 23],
    ]);
  });
});

describe("GATT subscriptions", () => {
  it("are each peer's own, are reported when they change, and are reported off at a disconnect", () => {
    const { client, server, service, calls } = setUp();
    const other = new Client(server);
    client.expect("12 0d00 0300", "13");
    client.expect("12 0d00 0300", "13");
    client.expect("0a 0d00", "0b 0300");
    other.expect("0a 0d00", "0b 0000");
    assert.equal(service.notify(7, ONE), Status.OK);
    assert.deepEqual([client.take(), other.take()], ["1b0c0001", ""]);
    assert.equal(service.notify(7, ONE, other.peerId), Status.FAILED_PRECONDITION);
    client.bearer.close();
    other.bearer.close();
    assert.deepEqual(calls, [
      ["configure", 1, 7, true, true],
      ["configure", 1, 7, false, false],
    ]);
    assert.equal(service.notify(7, ONE), Status.OK);
    assert.equal(service.notify(7, ONE, client.peerId), Status.NOT_FOUND);
    assert.equal(service.notify(9, ONE), Status.INVALID_ARGUMENT);
  });

  it("are answered before the delegate can notify", () => {
    const { client, service, delegate } = setUp();
    delegate.characteristicConfiguration = () => service.notify(7, ONE);
    assert.equal(client.ask("12 0d00 0100"), "13 1b0c0001");
  });

  it("need the security and the property, and end if the security does", () => {
    const { client, calls } = setUp();
    client.expect("12 1000 0100", "01 12 1000 05");
    client.bearer.setSecurity("encrypted", false);
    client.expect("12 1000 0200", "01 12 1000 fd");
    client.expect("12 1000 01", "01 12 1000 0d");
    client.expect("12 1000 0100", "13");
    client.bearer.setSecurity("open", false);
    assert.deepEqual(calls, [
      ["configure", 1, 8, true, false],
      ["configure", 1, 8, false, false],
    ]);
  });

  it("let a delegate close its service when it hears of a disconnect", () => {
    const { client, service, delegate } = setUp();
    client.bearer.setSecurity("encrypted", false);
    for (const handle of ["0d00", "1000"]) client.expect(`12 ${handle} 0100`, "13");
    let calls = 0;
    delegate.characteristicConfiguration = () => (calls++, service.close());
    client.bearer.close();
    assert.equal(calls, 1);
  });

  it("do not pass to a service that takes the handle", () => {
    const { client, server, service } = setUp();
    client.ask("12 0d00 0100");
    service.close();
    server.publishService(INFO, recorder()).notify(7, ONE);
    client.expect("0a 0d00", "0b 0000");
  });

  it("are at most 128, so that they fit a bond", () => {
    const { server } = makeServer();
    const characteristics = Array.from({ length: 129 }, (_, handle) => ({ handle, uuid: 1, notify: "open" }));
    server.publishService({ uuid: 1, characteristics }, {});
    const client = new Client(server);
    for (let handle = 13; handle < 13 + 3 * 129; handle += 3)
      client.bearer.receive(Uint8Array.of(0x12, handle, handle >> 8, 1, 0));
    assert.deepEqual(client.received.slice(-2), ["13", "01128d0111"]);
    assert.equal(client.bearer.saveState().length, 657);
  });

  it("notify nobody while one peer is full, and say when to try again", () => {
    const { client, server, service } = setUp();
    const slow = new Client(server);
    for (const peer of [client, slow]) peer.ask("12 0d00 0100");
    slow.room = 0;
    let wakes = 0;
    service.onWritable = () => wakes++;
    assert.equal(service.notify(7, ONE), Status.UNAVAILABLE);
    assert.equal(client.take(), "");
    assert.equal(service.notify(7, ONE, client.peerId), Status.OK);
    slow.bearer.resume();
    slow.bearer.resume();
    assert.equal(wakes, 1);
    assert.equal(service.notify(7, ONE), Status.UNAVAILABLE);
    slow.bearer.close();
    assert.equal(wakes, 2);
  });
});

describe("GATT indications", () => {
  withoutLogs();

  it("go one at a time, each settled by its confirmation, with four waiting at most", async () => {
    const { client, service } = setUp();
    client.ask("12 0d00 0200");
    const results = [];
    const value = new Uint8Array(1);
    for (value[0] = 0; value[0] < 6; value[0]++)
      service.indicate(7, value).then((status) => results.push(status));
    assert.equal(client.take(), "1d0c0000");
    client.expect("1e", "1d 0c00 01");
    client.expect("0a 0d00", "0b 0200");
    await settle();
    assert.deepEqual(results.splice(0), [Status.RESOURCE_EXHAUSTED, Status.OK]);
    client.bearer.close();
    await settle();
    assert.deepEqual(results, new Array(4).fill(Status.CANCELLED));
  });

  it("time out after 30 s, and take the link with them", async () => {
    const { client, service, clock } = setUp();
    client.ask("12 0d00 0200");
    const result = service.indicate(7, ONE, client.peerId);
    clock.advance(29_999);
    assert.ok(!client.isDisconnected);
    clock.advance(1);
    assert.equal(await result, Status.DEADLINE_EXCEEDED);
    assert.ok(client.isDisconnected);
    client.take();
    client.expect("0a 0300", "");
  });
});

describe("GATT caching", () => {
  const crypto = standInCrypto();
  const EMPTY = { uuid: 0x4321, characteristics: [] };

  /** What is saved for a peer that has subscribed to Service Changed and to value 7. */
  function savedState() {
    const { client } = setUp({ crypto });
    client.ask("12 0900 0200");
    client.ask("12 1100 0100");
    return client.bearer.saveState();
  }

  it("indicates the range that changed, and joins changes that wait", () => {
    const { client, server, service } = setUp();
    client.ask("12 0900 0200");
    const added = server.publishService(EMPTY, {});
    assert.equal(client.take(), "1d080011001100");
    added.close();
    service.close();
    client.expect("1e", "1d 0800 0a00 1100");
    client.expect("1e", "");
  });

  it("does not send a closed service's waiting value as that of the next at its handle", async () => {
    const { client, server, service } = setUp();
    client.ask("12 0d00 0200");
    service.indicate(7, ONE);
    const waiting = service.indicate(7, ONE);
    assert.equal(client.take(), "1d0c0001");
    service.close();
    server.publishService(INFO, {});
    client.expect("12 0d00 0200", "13");
    client.expect("1e", "");
    assert.equal(await waiting, Status.FAILED_PRECONDITION);
  });

  it("changes the Database Hash with the table, and only with it", () => {
    const { client, server } = setUp({ crypto });
    const hash = () => client.ask("08 0100 ffff 2a2b");
    const first = hash();
    assert.match(first, /^09120d00.{32}$/);
    server.name = "Another";
    assert.equal(hash(), first);
    const added = server.publishService(EMPTY, {});
    assert.notEqual(hash(), first);
    added.close();
    assert.equal(hash(), first);
  });

  it("holds a robust client off until it knows of a change", () => {
    const { client, server, service } = setUp({ crypto });
    client.expect("12 0b00 07", "13");
    client.expect("12 0b00 00", "01 12 0b00 13");
    client.ask("12 1100 0100");
    const added = server.publishService(EMPTY, {});
    service.notify(7, ONE);
    assert.equal(service.notify(7, ONE, client.peerId), Status.UNAVAILABLE);
    service.onWritable = () => service.notify(7, ONE);
    client.expect("52 1100 0000", "");
    client.expect("10 1500 ffff 0028", "11 06 1500 1500 2143");
    client.expect("0a 1100", "01 0a 1100 12");
    assert.equal(client.ask("0a 1100"), "1b100001 0b0100");
    added.close();
    client.ask("08 0100 ffff 2a2b");
    client.expect("0a 0b00", "0b 01");
  });

  it("restores a bonded peer's subscriptions, with no Service Changed if the table is the same", () => {
    const { client, service, calls } = setUp({ crypto });
    client.bearer.restoreState(savedState());
    service.notify(7, ONE);
    assert.equal(client.take(), "1b100001");
    assert.deepEqual(calls, [["configure", 1, 7, true, false]]);
  });

  it("tells a bonded peer of a table that changed while it was away, until it confirms", () => {
    let state = savedState();
    for (const [expected, confirms] of [
      ["1d08000100ffff", false],
      ["1d08000100ffff", true],
      ["", false],
    ]) {
      const { server } = setUp({ crypto });
      server.publishService(EMPTY, {});
      const client = new Client(server);
      client.bearer.restoreState(state);
      assert.equal(client.take(), expected);
      if (confirms) client.ask("1e");
      state = client.bearer.saveState();
    }
  });

  it("restores a subscription only to the same characteristic, even if that is published later", async () => {
    for (const [uuid, expected] of [
      [INFO.uuid, "0b 0100"],
      [0x9999, "0b 0000"],
    ]) {
      const { server } = makeServer({ crypto });
      const client = new Client(server);
      client.bearer.restoreState(savedState());
      server.publishService({ ...INFO, uuid }, recorder());
      await settle();
      client.take();
      client.expect("0a 1100", expected);
    }
  });

  it("lets what the peer wrote on this connection win over what was saved", () => {
    const { client } = setUp({ crypto });
    client.ask("12 1100 0000");
    client.bearer.restoreState(savedState());
    client.expect("0a 1100", "0b 0000");
  });
});
