import { Status } from "redroot/status";
import { SeededRandom, assert, toHex } from "redroot/testing";
import { Client, LONG_UUID, LONG_UUID_HEX, discover, hex16, makeServer, recorder } from "./client.js";

const level = { handle: 1, uuid: 0x2a19, read: "open", notify: "open" };

describe("GATT discovery", () => {
  it("starts with the GAP and GATT services", () => {
    const client = new Client(makeServer({ name: "Å", appearance: 0x0540 }).server);
    client.expect("10 0100 ffff 0028", "11 06 0100 0500 0018 0600 0900 0118");
    client.expect("08 0100 ffff 0328", "09 07 0200 02 0300 002a 0400 02 0500 012a 0700 20 0800 052a");
    client.expect("08 0100 ffff 002a", "09 04 0300 c385");
    client.expect("0a 0500", "0b 4005");
  });

  it("lays out includes, characteristics and descriptors", () => {
    const { server } = makeServer();
    const short = server.publishService({ uuid: 0x180f, primary: false, characteristics: [] }, {});
    const long = server.publishService({ uuid: LONG_UUID, characteristics: [] }, {});
    const descriptors = [{ handle: 2, uuid: LONG_UUID, read: "open" }];
    server.publishService(
      { uuid: 0x1234, includes: [short, long], characteristics: [{ ...level, descriptors }] },
      recorder(),
    );
    const client = new Client(server);
    client.expect("10 0100 ffff 0128", "11 06 0a00 0a00 0f18");
    client.expect("08 0c00 1200 0228", "09 08 0d00 0a00 0a00 0f18");
    client.expect("08 0e00 1200 0228", "09 06 0e00 0b00 0b00");
    client.expect("0a 0b00", `0b ${LONG_UUID_HEX}`);
    client.expect("04 0f00 ffff", "05 01 0f00 0328 1000 192a 1100 0229");
    client.expect("04 1200 ffff", `05 02 1200 ${LONG_UUID_HEX}`);
    client.expect(`06 0100 ffff 0028 ${LONG_UUID_HEX}`, "07 0b00 0b00");
    client.expect("06 0100 ffff 0328 12 1000 192a", "07 0f00 1200");
    client.expect(`08 0100 ffff ${LONG_UUID_HEX}`, "09 03 1200 02");
  });

  it("takes a 16-bit UUID and its 128-bit form for the same", () => {
    const { server } = makeServer();
    server.publishService(
      { uuid: "0000180F-0000-1000-8000-00805f9b34fb", characteristics: [level] },
      recorder(),
    );
    const client = new Client(server);
    const long = (short) => `fb349b5f80000080 00100000 ${short} 0000`;
    client.expect(`10 0a00 ffff ${long("0028")}`, "11 06 0a00 0d00 0f18");
    client.expect(`06 0100 ffff 0028 ${long("0f18")}`, "07 0a00 0d00");
    client.expect(`08 0100 ffff ${long("192a")}`, "09 03 0c00 01");
  });

  it("answers a bad request with the error that the specification names", () => {
    const client = new Client(makeServer().server);
    for (const [opcode, rest] of [
      ["04", ""],
      ["06", "0028"],
      ["08", "0328"],
      ["10", "0028"],
    ]) {
      client.expect(`${opcode} 0000 ffff ${rest}`, `01 ${opcode} 0000 01`);
      client.expect(`${opcode} 0200 0100 ${rest}`, `01 ${opcode} 0200 01`);
      client.expect(`${opcode} ffff ffff ${rest}`, `01 ${opcode} ffff 0a`);
      client.expect(`${opcode} 0100`, `01 ${opcode} 0000 04`);
    }
    client.expect("10 0100 ffff 0328", "01 10 0100 10");
    client.expect("08 0100 ffff 0000", "01 08 0100 0a");
    client.expect("08 0100 ffff 03280000", "01 08 0000 04");
    client.expect(`12 0300 ${"00".repeat(21)}`, "01 12 0000 04");
    client.expect("3a", "01 3a 0000 06");
    for (const unanswered of ["", "7f", "d2 0300 00", "0b 00", "1b 0100 00", "1e", "52"])
      client.expect(unanswered, "");
    client.expect("1d 0100 00", "1e");
  });

  it("returns exactly the table, for random tables with mixed UUID sizes at each MTU", () => {
    const random = new SeededRandom(6);
    function uuid() {
      if (random.below(2)) {
        const short = 0x3000 + random.below(0x1000);
        return [short, hex16(short)];
      }
      const bytes = random.bytes(16);
      return [toHex(bytes).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"), toHex(bytes.reverse())];
    }
    for (let round = 0; round < 12; round++) {
      const { server } = makeServer({ mtu: 517 });
      const [services, declarations, types] = [[], [], []];
      let next = 10;
      const add = (type) => types.push(hex16(next++) + type);
      for (let count = 1 + random.below(8); count > 0; count--) {
        const start = next;
        add("0028");
        const characteristics = Array.from({ length: random.below(5) }, (_, handle) => {
          const [given, sent] = uuid();
          declarations.push(hex16(next) + "02" + hex16(next + 1) + sent);
          add("0328");
          add(sent);
          // Every other service ends on a multiple of 16.
          const descriptors = [];
          while (count % 2 ? next % 16 !== 1 : random.below(2)) {
            const [given, sent] = uuid();
            descriptors.push({ handle: next, uuid: given });
            add(sent);
          }
          return { handle, uuid: given, read: "open", descriptors };
        });
        const [given, sent] = uuid();
        services.push(hex16(start) + hex16(next - 1) + sent);
        server.publishService({ uuid: given, characteristics }, recorder());
      }
      for (const mtu of [23, 185, 517]) {
        const client = new Client(server, mtu);
        assert.deepEqual(discover(client, "10", "0028", 2, 10), services);
        assert.deepEqual(discover(client, "08", "0328", 0, 10), declarations);
        assert.deepEqual(discover(client, "04", "", 0, 10), types);
      }
    }
  });
});

describe("publishing a service", () => {
  const info = { uuid: 0x180f, characteristics: [level] };

  it("gives the same table after closing and publishing again", () => {
    const { server } = makeServer();
    const first = server.publishService(info, recorder());
    server.publishService({ ...info, uuid: LONG_UUID }, recorder());
    const client = new Client(server);
    const before = discover(client, "04", "", 0);
    first.close();
    first.close();
    client.expect("0a 0c00", "01 0a 0c00 01");
    assert.equal(discover(client, "04", "", 0).length, before.length - 4);
    assert.equal(first.notify(1, Uint8Array.of(1)), Status.FAILED_PRECONDITION);
    server.publishService(info, recorder());
    assert.deepEqual(discover(client, "04", "", 0), before);
  });

  it("throws at a mistake, names it, and changes nothing", () => {
    const { server } = makeServer();
    const publish = (...characteristics) => server.publishService({ uuid: 1, characteristics }, recorder());
    assert.throws(() => publish(level, level), /handle 1 is used twice/);
    for (const uuid of [
      0x10000,
      -1,
      1.5,
      "180f",
      LONG_UUID.replace("8", "g"),
      LONG_UUID.replace("12", "+1"),
      undefined,
    ])
      assert.throws(() => publish({ ...level, uuid }), /is not a UUID/);
    assert.throws(() => publish({ ...level, read: true }), /security is open or/);
    assert.throws(
      () => publish({ ...level, descriptors: [{ handle: 2, uuid: 0x2902 }] }),
      /0x2902 is reserved/,
    );
    assert.throws(() => server.publishService(info, {}), /needs a readValue/);
    const foreign = makeServer().server.publishService(info, recorder());
    assert.throws(() => server.publishService({ ...info, includes: [foreign] }, recorder()), /same server/);
    assert.throws(() => makeServer({ mtu: 518 }), /mtu must be/);
    assert.throws(() => makeServer({ name: "é".repeat(125) }), /name's length/);
    new Client(server).expect("04 0a00 ffff", "01 04 0a00 0a");
  });

  it("ends a service with onError when one that it includes goes, and calls it no more", () => {
    const { server } = makeServer();
    const [inner, outer] = [recorder(), recorder()];
    const included = server.publishService(info, inner);
    const service = server.publishService({ ...info, includes: [included] }, outer);
    const client = new Client(server);
    client.expect("12 1200 0100", "13");
    outer.calls.length = 0;
    included.close();
    client.expect("0a 1100", "01 0a 1100 01");
    client.ask("02 4000");
    client.bearer.close();
    assert.deepEqual(outer.calls, [["error", Status.FAILED_PRECONDITION]]);
    assert.deepEqual(inner.calls, []);
    assert.equal(service.notify(1, Uint8Array.of(1)), Status.FAILED_PRECONDITION);
  });

  it("ends every service and peer when the server closes, even if onError closes the service itself", () => {
    const { server } = makeServer();
    const errors = [];
    const onError = (error) => (errors.push(error), service.close());
    const service = server.publishService(info, { ...recorder(), onError });
    const client = new Client(server);
    server.close();
    server.close();
    assert.deepEqual(errors, [Status.CANCELLED]);
    assert.ok(client.isDisconnected);
    client.expect("0a 0300", "");
    assert.throws(() => server.publishService(info, recorder()), /closed/);
  });
});
