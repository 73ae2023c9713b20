import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import { openCrypto } from "../../../hosts/simulator/bluetooth/crypto.js";
import { openStorage } from "../../../hosts/simulator/bluetooth/storage.js";
import { testPairing } from "../../modules/bluetooth/security/pairing-suite.js";
import { testSampleData } from "../../modules/bluetooth/security/sample-suite.js";

describe("the simulator's crypto", () => {
  testSampleData(openCrypto);
  testPairing(openCrypto);
});

describe("the simulator's storage", () => {
  it("writes, reads and removes", () => {
    const storage = openStorage();
    const value = new Uint8Array(1024).fill(7);
    assert.equal(storage.write("a-1", value), Status.OK);
    assert.deepEqual(storage.read("a-1"), value);
    assert.deepEqual([storage.remove("a-1"), storage.remove("a-1")], [Status.OK, Status.OK]);
    assert.equal(storage.read("a-1"), Status.NOT_FOUND);
  });

  it("keeps to the chip's limits", () => {
    const storage = openStorage();
    for (const key of ["", "../a", "a".repeat(16)])
      assert.equal(storage.write(key, Uint8Array.of(1)), Status.INTERNAL);
    assert.equal(storage.write("a", new Uint8Array(1025)), Status.RESOURCE_EXHAUSTED);
  });
});
