import { AttError, SimpleService } from "redroot/bluetooth/gatt";
import { Status } from "redroot/status";
import { assert, toHex } from "redroot/testing";
import { Client, makeServer, settle } from "./client.js";

describe("SimpleService", () => {
  it("serves a value, a getter, a setter and a notification", async () => {
    const { server } = makeServer();
    const events = [];
    const service = new SimpleService({
      server,
      uuid: 0x1234,
      characteristics: {
        constant: { uuid: 1, value: "é", description: "Hi" },
        reading: {
          uuid: 2,
          read: async () => Uint8Array.of(1, 2),
          notify: true,
          onSubscription: (is) => events.push(is),
        },
        setting: {
          uuid: 3,
          security: "encrypted",
          write: (value) => (value[0] ? void events.push(toHex(value)) : AttError.OUT_OF_RANGE),
        },
      },
    });
    const client = new Client(server);
    client.expect("08 0a00 ffff 0328", "09 07 0b00 02 0c00 0100 0e00 12 0f00 0200 1100 08 1200 0300");
    client.expect("0e 0c00 0d00", "0f c3a9 4869");
    client.ask("0c 0f00 0100");
    await settle();
    assert.equal(client.take(), "0d02");
    client.ask("12 1000 0100");
    assert.equal(service.notify("reading", Uint8Array.of(9)), Status.OK);
    assert.equal(service.notify("constant", Uint8Array.of(9)), Status.INVALID_ARGUMENT);
    assert.equal(client.take(), "1b0f0009");
    client.expect("12 1200 05", "01 12 1200 05");
    client.bearer.setSecurity("encrypted", false);
    client.expect("12 1200 05", "13");
    client.expect("12 1200 00", "01 12 1200 ff");
    assert.deepEqual(events, [true, "05"]);
  });

  it("refuses a value that is too long, or that is both constant and not", () => {
    const make = (it) => new SimpleService({ server: makeServer().server, uuid: 1, characteristics: { it } });
    assert.throws(() => make({ uuid: 1, value: new Uint8Array(513) }), /length of it .* 512, not 513/);
    assert.throws(() => make({ uuid: 1, value: "", write() {} }), /constant value/);
  });
});
