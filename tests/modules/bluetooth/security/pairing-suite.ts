import { SimpleService } from "redroot/bluetooth/gatt";
import { PairingError } from "redroot/bluetooth/security";
import { Status } from "redroot/status";
import { assert, fromHex, toHex } from "redroot/testing";
import { ah, swapPoint } from "../../../../modules/bluetooth/security/toolbox.js";
import { settle, withoutLogs } from "../gatt/client.js";
import { ATT, Central, PEER_ADDRESS, SMP, startPeripheral } from "../peripheral/rig.js";
import { FakeStorage } from "./fakes.js";
import { IRK, pair } from "./initiator.js";

const DEBUG_KEY =
  "20b003d2f297be2c5e2c83a7e9f9a5b9eff49111acf4fddbcc0301480e359de6" +
  "dc809c49652aeb6d63329abf5a52155c766345c28fed3024741c8ed01589d28b";
const [DISPLAY_ONLY, YES_NO, KEYBOARD, NONE, KEYBOARD_DISPLAY] = [0, 1, 2, 3, 4];

/** The tests of pairing and bonding, for whichever crypto `getCrypto` gives. */
export function testPairing(getCrypto) {
  withoutLogs();

  /** The setting, which needs encryption, is at 0x10; an open value that notifies is at 0x12. */
  function boot(options = {}) {
    const crypto = getCrypto();
    const rig = startPeripheral({ crypto, storage: new FakeStorage(), ...options });
    const subscriptions = [];
    const service = new SimpleService({
      server: rig.peripheral.gatt,
      uuid: 1,
      characteristics: {
        setting: { uuid: 2, value: "s", security: "encrypted" },
        reading: { uuid: 3, notify: true, onSubscription: (is) => subscriptions.push(is) },
      },
    });
    const connect = (address, handle = 1) => new Central(rig.controller, handle, address);
    return { ...rig, crypto, service, subscriptions, connect, link: () => rig.peripheral.connections[0] };
  }

  /** A user who agrees to everything, with the means that an IO capability has. */
  function user(capability) {
    const seen = { passkey: 654321, prompts: [], ends: [] };
    const pairing = { onPairingEnd: (_, error) => seen.ends.push(error) };
    if ([DISPLAY_ONLY, YES_NO, KEYBOARD_DISPLAY].includes(capability))
      pairing.displayPasskey = (_, passkey) => (seen.prompts.push("display"), (seen.passkey = passkey));
    if ([YES_NO, KEYBOARD_DISPLAY].includes(capability))
      pairing.confirmNumber = (_, number) => (seen.prompts.push("compare"), (seen.number = number), true);
    if ([KEYBOARD, KEYBOARD_DISPLAY].includes(capability))
      pairing.requestPasskey = async () => (seen.prompts.push("input"), seen.passkey);
    return { seen, pairing };
  }

  it("uses the method of the specification's table, for every pair of capabilities", async () => {
    const table = [
      ["", "", "display", "", "display"],
      ["", "compare", "display", "", "compare"],
      ["input", "input", "input", "", "input"],
      ["", "", "", "", ""],
      ["input", "compare", "display", "", "compare"],
    ];
    for (const [ours, row] of table.entries())
      for (const [io, method] of row.entries()) {
        const { seen, pairing } = user(ours);
        const { crypto, connect, link } = boot({ pairing });
        const central = connect();
        central.expect(ATT, "0a 1000", "01 0a 1000 05");
        const passkey = method && method !== "compare" ? () => seen.passkey : undefined;
        const { number } = await pair(central, crypto, { io, passkey });
        assert.deepEqual([seen.prompts.join(), seen.ends], [method, [undefined]]);
        if (method === "compare") assert.equal(seen.number, number);
        assert.deepEqual([link().security, link().isBonded], [method ? "authenticated" : "encrypted", true]);
        central.expect(ATT, "0a 1000", "0b 73");
      }
  });

  it("fails for each wrong step, and leaves the setting refused and no key behind", async () => {
    const change = (code, to) => ({ tamper: (hex) => (hex.startsWith(code) ? to(hex) : hex) });
    const flip = (hex) => hex.slice(0, -1) + (hex.endsWith("0") ? "1" : "0");
    const ownPair = getCrypto().generateP256KeyPair();
    const fixed = Object.fromEntries(
      ["randomBytes", "aes128", "aesCmac", "ecdhP256"].map((name) => [
        name,
        (...args) => getCrypto()[name](...args),
      ]),
    );
    fixed.generateP256KeyPair = () => ({ ...ownPair, privateKey: ownPair.privateKey.slice() });
    const displays = { displayPasskey() {} };
    for (const [error, how, options] of [
      ["AUTHENTICATION_REQUIREMENTS", { authReq: 0x05 }],
      ["ENCRYPTION_KEY_SIZE", change("01", () => "01 03 00 0d 07 00 00")],
      ["OOB_NOT_AVAILABLE", change("01", () => "01 03 01 0d 10 00 00")],
      ["INVALID_PARAMETERS", { io: 5 }],
      ["INVALID_PARAMETERS", change("04", (hex) => `${hex}00`)],
      ["INVALID_PARAMETERS", change("0c", () => `0c${toHex(swapPoint(fromHex(DEBUG_KEY)))}`)],
      ["DHKEY_CHECK_FAILED", change("0c", flip)],
      [
        "DHKEY_CHECK_FAILED",
        change("0c", () => `0c${toHex(swapPoint(ownPair.publicKey))}`),
        { crypto: fixed },
      ],
      ["DHKEY_CHECK_FAILED", change("0d", flip)],
      ["UNSPECIFIED_REASON", change("04", (hex) => `0d${hex.slice(2)}`)],
      ["UNSPECIFIED_REASON", {}, { crypto: { ...fixed, randomBytes: () => Status.INTERNAL } }],
      ["UNSPECIFIED_REASON", {}, { pairing: { acceptPairing: () => Promise.reject(new Error("no")) } }],
      [
        "UNSPECIFIED_REASON",
        { io: KEYBOARD, passkey: () => 0 },
        { pairing: { displayPasskey: () => Promise.reject(new Error("no screen")) } },
      ],
      ["PAIRING_NOT_SUPPORTED", {}, { pairing: { acceptPairing: () => false } }],
      [
        "CONFIRM_VALUE_FAILED",
        { io: KEYBOARD, passkey: () => 1 + 2 ** 19 },
        { pairing: { requestPasskey: () => 1 } },
      ],
      [
        "PASSKEY_ENTRY_FAILED",
        { io: KEYBOARD, passkey: () => 0 },
        { pairing: { requestPasskey: () => undefined } },
      ],
      [
        "NUMERIC_COMPARISON_FAILED",
        { io: YES_NO },
        { pairing: { ...displays, confirmNumber: async () => false } },
      ],
    ]) {
      const { peripheral, controller, connect } = boot(options);
      const central = connect();
      assert.deepEqual(await pair(central, getCrypto(), how), { failure: PairingError[error] }, error);
      controller.takeCommands();
      controller.event(0x3e, `05 0100 ${"00".repeat(10)}`);
      assert.deepEqual(controller.takeCommands(), ["201b 0100"]);
      controller.event(0x08, "00 0100 01");
      central.expect(ATT, "0a 1000", "01 0a 1000 05");
      assert.deepEqual(peripheral.bonds, []);
    }
  });

  it("gives no key while the user has yet to agree, and times out", async () => {
    const ends = [];
    const pairing = {
      displayPasskey() {},
      confirmNumber: () => new Promise(() => {}),
      onPairingEnd: (_, error) => ends.push(error),
    };
    const { crypto, connect, controller, advance } = boot({ pairing });
    const central = connect();
    await assert.rejects(pair(central, crypto, { io: YES_NO }), /the next command/);
    controller.takeCommands();
    controller.event(0x3e, `05 0100 ${"00".repeat(10)}`);
    assert.deepEqual(controller.takeCommands(), ["201b 0100"]);
    central.expect(ATT, "0a 1000", "01 0a 1000 05");
    advance(30_000);
    assert.deepEqual([controller.takeCommands(), ends], [["0406 010013"], [PairingError.UNSPECIFIED_REASON]]);
  });

  it("holds the peer's check until the user agrees", async () => {
    let agree;
    const { crypto, connect } = boot({
      pairing: { displayPasskey() {}, confirmNumber: () => new Promise((resolve) => (agree = resolve)) },
    });
    const tamper = (hex) => (hex.startsWith("0d") && agree(true), hex);
    assert.ok((await pair(connect(), crypto, { io: YES_NO, tamper })).ltk);
  });

  it("stores no bond if encryption ends before the peer has given its identity", async () => {
    const { crypto, connect, controller, peripheral } = boot();
    const tamper = (hex) => (hex.startsWith("09") && controller.event(0x08, "00 0100 00"), hex);
    assert.ok((await pair(connect(), crypto, { identity: PEER_ADDRESS, tamper })).failure);
    assert.deepEqual([peripheral.bonds, peripheral.connections[0].security], [[], "open"]);
  });

  it("refuses the setting after a pairing that fails once its key is agreed", async () => {
    for (const instead of ["05 08", "09 02 a1a2a3a4a5a6", "04"]) {
      const { crypto, connect, link, peripheral } = boot();
      const central = connect();
      const tamper = (hex) => (hex.startsWith("09") ? instead : hex);
      await pair(central, crypto, { identity: PEER_ADDRESS, tamper });
      central.expect(ATT, "0a 1000", "01 0a 1000 05");
      assert.deepEqual([link().security, peripheral.bonds], ["open", []]);
    }

    const { crypto, connect, controller } = boot();
    const central = connect();
    central.encrypt = () => {
      controller.event(0x3e, `05 0100 ${"00".repeat(10)}`);
      central.send(SMP, "05 08");
      controller.event(0x08, "00 0100 01");
      return true;
    };
    await pair(central, crypto);
    central.expect(ATT, "0a 1000", "01 0a 1000 05");
  });

  it("keeps the key that a link had before a pairing that fails", async () => {
    const { crypto, connect, link } = boot();
    const central = connect();
    await pair(central, crypto);
    assert.ok((await pair(central, crypto, { authReq: 0x05 })).failure);
    assert.deepEqual([link().security, link().isBonded], ["encrypted", true]);
  });

  it("makes a guesser wait", async () => {
    const { crypto, connect, advance } = boot({ pairing: { requestPasskey: () => 2 } });
    const central = connect();
    const guess = async (passkey) =>
      (await pair(central, crypto, { io: KEYBOARD, passkey: () => passkey })).failure;
    for (let count = 0; count < 4; count++) assert.equal(await guess(1), PairingError.CONFIRM_VALUE_FAILED);
    assert.equal(await guess(2), PairingError.REPEATED_ATTEMPTS);
    advance(1000);
    assert.equal(await guess(2), undefined);
  });

  it("is refused without crypto, and does not bond without storage or the peer's wish", async () => {
    const bare = boot({ crypto: undefined });
    assert.deepEqual(await pair(bare.connect(), getCrypto()), {
      failure: PairingError.PAIRING_NOT_SUPPORTED,
    });
    assert.equal(bare.link().requestSecurity(), Status.UNIMPLEMENTED);
    for (const [options, authReq] of [
      [{ storage: undefined }, 0x09],
      [{}, 0x08],
    ]) {
      const { crypto, connect, link, peripheral } = boot(options);
      await pair(connect(), crypto, { authReq, identity: PEER_ADDRESS });
      assert.deepEqual([link().security, link().isBonded, peripheral.bonds], ["encrypted", false, []]);
    }
  });

  it("knows a bonded peer after a restart by its private address, and notifies it once it has encrypted", async () => {
    const storage = new FakeStorage();
    const first = boot({ storage });
    const privateAddress = (prand) => `01 ${toHex(ah(first.crypto, fromHex(IRK), fromHex(prand)))} ${prand}`;
    const central = first.connect(privateAddress("010243"));
    central.ask(ATT, "12 1300 0100");
    const { ltk } = await pair(central, first.crypto, { identity: PEER_ADDRESS });
    central.disconnect();
    assert.deepEqual(first.subscriptions, [true, false]);

    const { connect, service, subscriptions, link, peripheral } = boot({ storage });
    const [returning, stranger] = [connect(privateAddress("090847")), connect("01 000000090847", 2)];
    assert.deepEqual([returning.take(SMP), stranger.take(SMP)], ["0b09", ""]);
    assert.deepEqual([link().address, link().isBonded], ["A6:A5:A4:A3:A2:A1/public", false]);
    returning.expect(ATT, "0a 1000", "01 0a 1000 0f");
    assert.ok(!stranger.encrypt(ltk) && !returning.encrypt(ltk, "01".repeat(10)));
    assert.deepEqual(subscriptions, []);
    assert.ok(returning.encrypt(ltk));
    service.notify("reading", Uint8Array.of(7));
    assert.deepEqual([returning.take(ATT), stranger.take(ATT), subscriptions], ["1b120007", "", [true]]);
    assert.deepEqual(peripheral.bonds, ["A6:A5:A4:A3:A2:A1/public"]);
  });

  it("saves what a bonded peer changes, and nothing from a peer that only has its address", async () => {
    const storage = new FakeStorage();
    const { crypto, connect } = boot({ storage });
    let central = connect();
    const { ltk } = await pair(central, crypto);
    central.ask(ATT, "12 1300 0100");
    central.disconnect();
    const writes = storage.writes;
    central = connect();
    central.ask(ATT, "12 1300 0000");
    central.disconnect();
    central = connect();
    central.encrypt(ltk);
    central.expect(ATT, "0a 1300", "0b 0100");
    assert.equal(storage.writes, writes, "a reconnection wears no flash");
  });

  it("indicates Service Changed to a bonded peer that returns to another table", async () => {
    const storage = new FakeStorage();
    const first = boot({ storage });
    const central = first.connect();
    const { ltk } = await pair(central, first.crypto);
    central.ask(ATT, "12 0900 0200");
    const { connect, peripheral } = boot({ storage });
    peripheral.gatt.publishService({ uuid: 9, characteristics: [] }, {});
    const returning = connect();
    returning.encrypt(ltk);
    assert.equal(returning.take(ATT), "1d08000100ffff");
  });

  it("does not let a weaker pairing or a failed one replace a bond", async () => {
    const { seen, pairing } = user(YES_NO);
    const { crypto, connect, link } = boot({ pairing });
    let central = connect();
    const { ltk } = await pair(central, crypto, { io: YES_NO });
    central.disconnect();
    central = connect();
    assert.deepEqual(await pair(central, crypto, { io: NONE }), {
      failure: PairingError.AUTHENTICATION_REQUIREMENTS,
    });
    assert.ok((await pair(central, crypto, { io: KEYBOARD, passkey: () => seen.passkey ^ 1 })).failure);
    await pair(connect("01 0102030405c7", 2), crypto, { identity: PEER_ADDRESS });
    assert.ok(central.encrypt(ltk));
    assert.equal(link().security, "authenticated");
  });

  it("forgets a bond for good, and disconnects its peer", async () => {
    const { crypto, connect, peripheral, controller } = boot();
    const central = connect();
    const { ltk } = await pair(central, crypto);
    assert.equal(peripheral.removeBond("00:00:00:00:00:00/public"), Status.NOT_FOUND);
    assert.equal(peripheral.removeBond(peripheral.bonds[0]), Status.OK);
    assert.deepEqual(controller.takeCommands(), ["0406 010013"]);
    central.expect(ATT, "0a 1000", "");
    central.disconnect();
    await settle();
    assert.deepEqual([connect().encrypt(ltk), peripheral.bonds], [false, []]);
  });

  it("refuses a delegate whose methods fit no capability", () => {
    assert.throws(() => boot({ pairing: { confirmNumber() {} } }), /needs displayPasskey/);
    assert.throws(
      () => boot({ pairing: { displayPasskey() {}, requestPasskey() {} } }),
      /needs confirmNumber/,
    );
  });
}
