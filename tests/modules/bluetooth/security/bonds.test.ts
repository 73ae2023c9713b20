import { Status } from "redroot/status";
import { assert, fromHex, toHex } from "redroot/testing";
import { BondStore } from "../../../../modules/bluetooth/security/bonds.js";
import { FakeStorage, standInCrypto } from "./fakes.js";

const address = (peer) => Uint8Array.of(0, peer, 0, 0, 0, 0, 0);
const open = (storage) => new BondStore(storage, standInCrypto());
const add = (storage, peer, key = peer, isAuthenticated = false) =>
  open(storage).add(
    { ltk: new Uint8Array(16).fill(key), isAuthenticated },
    { address: address(peer), irk: new Uint8Array(16) },
  );
const keyOf = (storage, peer) => open(storage).find(address(peer))?.ltk[0];

describe("stored bonds", () => {
  it("open as version 1 wrote them", () => {
    const record =
      "010700000001010102030405c61111111111111111111111111111111122222222222222222222222222222222" +
      "0133333333333333333333333333333333120001341211479e0b";
    const storage = new FakeStorage();
    storage.records.set("bond-3-b", fromHex(record));
    const bond = open(storage).find(fromHex("01 0102030405c6"));
    assert.deepEqual(
      [bond.serial, bond.isAuthenticated, toHex(bond.ltk), toHex(bond.irk)],
      [7, true, "11".repeat(16), "22".repeat(16)],
    );
    assert.equal(open(storage).saveGattState(bond, bond.gattState), Status.OK);
    assert.equal(toHex(storage.records.get("bond-3-a")), record);
  });

  it("are the old or the new after a write that is cut at any byte, and again after a second cut", () => {
    const whole = new FakeStorage();
    add(whole, 1, 10);
    add(whole, 2);
    for (let first = 0; first <= 98; first++) {
      const once = Object.assign(whole.copy(), { budget: first });
      const isDone = typeof add(once, 1, 11) === "object";
      const survivor = keyOf(once, 1);
      assert.ok(survivor === 11 || (survivor === 10 && !isDone), `after ${first} bytes`);
      for (const second of [0, 20, 49, 70]) {
        const twice = Object.assign(once.copy(), { budget: second });
        add(twice, 1, 12);
        assert.ok([survivor, 12].includes(keyOf(twice, 1)), `after ${first} and ${second} bytes`);
        assert.equal(keyOf(twice, 2), 2);
      }
    }
  });

  it("survive damage to one copy, and are not misread if both are damaged", () => {
    const storage = new FakeStorage();
    add(storage, 1);
    storage.records.get("bond-0-a")[20] ^= 1;
    assert.equal(keyOf(storage, 1), 1);
    storage.records.get("bond-0-b")[20] ^= 1;
    assert.equal(keyOf(storage, 1), undefined);
  });

  it("leave alone a record of a later version", () => {
    const storage = new FakeStorage();
    storage.records.set("bond-0-a", fromHex("02abcd53d6e354"));
    for (let peer = 1; peer <= 10; peer++) add(storage, peer);
    assert.equal(toHex(storage.records.get("bond-0-a")), "02abcd53d6e354");
    assert.equal(open(storage).list().length, 7);
  });

  it("make room by dropping the oldest, but never for a weaker one", () => {
    const storage = new FakeStorage();
    for (let peer = 1; peer <= 9; peer++) add(storage, peer, peer, peer !== 3);
    const peers = () =>
      open(storage)
        .list()
        .map((bond) => bond.address[1]);
    assert.deepEqual(peers(), [2, 3, 4, 5, 6, 7, 8, 9]);
    add(storage, 10);
    add(storage, 10, 10, true);
    assert.equal(add(storage, 11), Status.RESOURCE_EXHAUSTED);
    assert.deepEqual(peers(), [2, 4, 5, 6, 7, 8, 9, 10]);
  });

  it("stay removed, even if a connection saves its state afterwards", () => {
    const storage = new FakeStorage();
    const bond = add(storage, 1);
    assert.equal(open(storage).remove(), Status.OK);
    assert.equal(open(storage).saveGattState(bond, new Uint8Array(17)), Status.NOT_FOUND);
    assert.equal(storage.records.size, 0);
  });
});
