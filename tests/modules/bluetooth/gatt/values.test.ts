import { AttError } from "redroot/bluetooth/gatt";
import { assert, toHex } from "redroot/testing";
import { Client, counting, hex16, makeServer, recorder, settle, withoutLogs } from "./client.js";

/** Values 1 and 2 are at the attribute handles 0x0c and 0x0e. */
function setUp(answers, security = "open", mtu = 247) {
  const { server, clock } = makeServer({ mtu });
  const delegate = recorder(answers);
  const characteristic = (handle, needs) => ({
    handle,
    uuid: 0x3000,
    read: needs,
    write: needs,
    writeWithoutResponse: needs,
  });
  const info = { uuid: 0x1234, characteristics: [characteristic(1, security), characteristic(2, "open")] };
  const service = server.publishService(info, delegate);
  return { server, clock, service, info, calls: delegate.calls, client: new Client(server) };
}

function prepare(client, handle, value, offset = 0) {
  for (let at = 0; at < value.length; at += 18) {
    const part = hex16(handle) + hex16(offset + at) + toHex(value.subarray(at, at + 18));
    client.expect(`16 ${part}`, `17 ${part}`);
  }
}

describe("reading a GATT value", () => {
  withoutLogs();

  it("gives one version of a long value, and asks the delegate once", () => {
    for (const length of [100, 22, 44, 512]) {
      const value = counting(length);
      const expected = toHex(value);
      const { client, calls } = setUp({ read: () => value });
      let part = client.ask("0a 0c00").slice(2);
      let got = part;
      value.fill(0xee);
      while (part.length === 44) got += part = client.ask(`0c 0c00 ${hex16(got.length / 2)}`).slice(2);
      assert.equal(got, expected);
      assert.deepEqual(calls, [["read", 1, 1, 0]]);
    }
  });

  it("continues a long value that Read By Type began, and keeps each peer's version apart", () => {
    let version = 0;
    const { client, server } = setUp({ read: () => new Uint8Array(24).fill(++version) });
    client.expect("08 0c00 0c00 0030", `09 15 0c00 ${"01".repeat(19)}`);
    new Client(server).expect("0a 0c00", `0b ${"02".repeat(22)}`);
    client.expect("0c 0c00 1300", "0d 0101010101");
  });

  it("asks the delegate, with the offset, for a blob that continues nothing", () => {
    const { client, calls } = setUp({ read: (_, offset) => counting(30).subarray(offset) });
    client.ask("0a 0c00");
    client.ask("12 0c00 00");
    client.expect("0c 0c00 1600", "0d 161718191a1b1c1d");
    assert.deepEqual(calls.at(-1), ["read", 1, 1, 22]);
    client.expect("0c 0c00 0102", "01 0c 0c00 07");
    client.expect("0c 0a00 0200", "0d");
    client.expect("0c 0a00 0300", "01 0c 0a00 07");
  });

  it("reads several values at once, cut to the MTU", () => {
    const { client } = setUp({ read: (handle) => counting(handle === 1 ? 2 : 30, handle) });
    client.expect("0e 0c00 0e00", `0f 0102 ${toHex(counting(20, 2))}`);
    client.expect("20 0c00 0e00", `21 0200 0102 1e00 ${toHex(counting(16, 2))}`);
    client.expect("0e 0e00 6300", "01 0e 6300 01");
    client.expect("0e 0c00 0e00 0c", "01 0e 0000 04");
  });

  it("takes a value or an error, now or later", async () => {
    let answer;
    const { client } = setUp({ read: () => answer, write: () => answer });
    answer = 0x80;
    client.expect("0a 0c00", "01 0a 0c00 80");
    client.expect("12 0c00 01", "01 12 0c00 80");
    for (const [request, later, response] of [
      ["0e 0c00 0e00", Uint8Array.of(7), "0f0707"],
      ["0a 0c00", AttError.INSUFFICIENT_AUTHORIZATION, "010a0c0008"],
      ["12 0c00 01", undefined, "13"],
      ["12 0c00 01", AttError.OUT_OF_RANGE, "01120c00ff"],
    ]) {
      answer = Promise.resolve(later);
      client.expect(request, "");
      client.expect("0a 0300", "");
      await settle();
      assert.equal(client.take(), response);
    }
  });

  it("answers Unlikely Error for a delegate that fails, is late or gives too much, and carries on", async () => {
    let read;
    const { client, clock } = setUp({ read: () => read() });
    for (read of [() => null.x, () => new Uint8Array(513), () => "text", () => 0, () => undefined])
      client.expect("0a 0c00", "01 0a 0c00 0e");
    read = () => Promise.reject(new Error("no sensor"));
    client.ask("0a 0c00");
    await settle();
    assert.equal(client.take(), "010a0c000e");
    let finish;
    read = () => new Promise((resolve) => (finish = resolve));
    client.ask("0a 0c00");
    clock.advance(25_000);
    assert.equal(client.take(), "010a0c000e");
    finish(Uint8Array.of(1));
    await settle();
    client.expect("0a 0a00", "0b 3412");
  });

  it("drops an answer whose peer or service has gone", async () => {
    const { client, server, service } = setUp({ read: async () => Uint8Array.of(1) });
    const other = new Client(server);
    client.ask("0a 0c00");
    other.ask("0a 0c00");
    client.bearer.close();
    service.close();
    await settle();
    assert.deepEqual([client.take(), other.take()], ["", "010a0c0001"]);
  });
});

describe("writing a GATT value", () => {
  it("answers a request and not a command", () => {
    const { client, calls } = setUp();
    client.expect("12 0c00 0102", "13");
    client.expect("52 0e00", "");
    client.expect("12 0a00 00", "01 12 0a00 03");
    client.expect("52 0a00 00", "");
    assert.deepEqual(calls, [
      ["write", 1, 1, 0, "0102"],
      ["write", 1, 2, 0, ""],
    ]);
  });

  it("makes one call for a long write, and one for each other run", () => {
    const { client, calls } = setUp();
    prepare(client, 0x0c, counting(290));
    prepare(client, 0x0e, counting(2), 5);
    prepare(client, 0x0c, counting(10, 290), 290);
    assert.deepEqual(calls, []);
    client.expect("18 01", "19");
    client.expect("18 01", "19");
    assert.deepEqual(calls, [
      ["write", 1, 1, 0, toHex(counting(300))],
      ["write", 1, 2, 5, "0001"],
    ]);
  });

  it("writes nothing after a cancel or a disconnect, and frees the queue", () => {
    const { client, calls, server } = setUp();
    for (let round = 0; round < 5; round++) {
      prepare(client, 0x0c, counting(300));
      client.expect("18 00", "19");
    }
    client.expect("18 01", "19");
    prepare(client, 0x0c, counting(300));
    client.bearer.close();
    new Client(server).expect("18 01", "19");
    assert.deepEqual(calls, []);
  });

  it("refuses a value over 512 bytes whole", () => {
    const { client, calls } = setUp({}, "open", 517);
    prepare(client, 0x0e, counting(1));
    prepare(client, 0x0c, counting(513));
    client.expect("18 01", "01 18 0c00 0d");
    prepare(client, 0x0c, counting(1), 513);
    client.expect("18 01", "01 18 0c00 07");
    client.ask("02 0502");
    client.expect(`12 0c00 ${"00".repeat(513)}`, "01 12 0c00 0d");
    assert.deepEqual(calls, [["mtu", 1, 517]]);
  });

  it("bounds the queue by runs and by bytes, and keeps what it had", () => {
    const { client, calls } = setUp();
    for (let run = 0; run < 8; run++) prepare(client, 0x0c, counting(1));
    client.expect("16 0c00 0000 00", "01 16 0c00 09");
    client.expect("18 01", "19");
    assert.equal(calls.length, 8);
    prepare(client, 0x0c, counting(1024));
    client.expect("16 0c00 0004 00", "01 16 0c00 09");
  });

  it("does not give a prepared write to a service that took the handle since", () => {
    const { client, server, service, info } = setUp();
    prepare(client, 0x0c, counting(4));
    service.close();
    const successor = recorder();
    server.publishService(info, successor);
    client.expect("18 01", "01 18 0c00 01");
    assert.deepEqual(successor.calls, [["mtu", 1, 23]]);
  });
});

describe("GATT permissions", () => {
  function expectRefusal(client, error) {
    for (const request of [
      "0a 0c00",
      "0c 0c00 0100",
      "08 0c00 0c00 0030",
      "0e 0e00 0c00",
      "20 0e00 0c00",
      "12 0c00 01",
      "16 0c00 0000 01",
    ])
      client.expect(request, `01 ${request.slice(0, 2)} 0c00 ${error}`);
    client.expect("06 0c00 0c00 0030 01", "01 06 0c00 0a");
    client.expect("52 0c00 01", "");
    client.expect(`d2 0c00 01 ${"00".repeat(12)}`, "");
    client.expect("18 01", "19");
  }

  it("refuse every opcode before the delegate is called", () => {
    for (const [needs, has, hasKey, error] of [
      ["encrypted", "open", false, "05"],
      ["encrypted", "open", true, "0f"],
      ["authenticated", "encrypted", true, "05"],
    ]) {
      const { client, calls } = setUp({}, needs);
      client.bearer.setSecurity(has, hasKey);
      expectRefusal(client, error);
      assert.deepEqual(calls, []);
      client.bearer.setSecurity(needs, true);
      client.expect("0a 0c00", "0b 01");
      client.expect("06 0c00 0c00 0030 01", "07 0c00 0c00");
    }
  });

  it("are checked again for a kept read and a prepared write", () => {
    const { client, calls } = setUp({ read: () => counting(40) }, "encrypted");
    client.bearer.setSecurity("encrypted", false);
    prepare(client, 0x0c, counting(4));
    client.ask("0a 0c00");
    client.bearer.setSecurity("open", false);
    client.expect("0c 0c00 1600", "01 0c 0c00 05");
    client.expect("18 01", "01 18 0c00 05");
    assert.equal(calls.length, 1);
  });

  it("allow only the operations that are listed", () => {
    const { server } = makeServer();
    const delegate = recorder();
    const characteristics = [
      { handle: 1, uuid: 1, write: "open" },
      { handle: 2, uuid: 2, writeWithoutResponse: "open" },
    ];
    server.publishService({ uuid: 1, characteristics }, delegate);
    const client = new Client(server);
    client.expect("0a 0c00", "01 0a 0c00 02");
    client.expect("52 0c00 01", "");
    client.expect("12 0e00 01", "01 12 0e00 03");
    assert.deepEqual(delegate.calls, []);
  });
});
