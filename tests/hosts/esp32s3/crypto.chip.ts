import { Status } from "redroot/status";
import { assert, toHex } from "redroot/testing";
import { openCrypto } from "../../../hosts/esp32s3/bluetooth/security/crypto.js";
import { testSampleData } from "../../modules/bluetooth/security/sample-suite.js";

describe("crypto over PSA", () => {
  // This comes first, because it counts blocks from boot.
  it("makes random bytes and keys from the noise at boot, though the generator has none since", () => {
    const crypto = openCrypto();
    const seed = new Uint8Array(16).fill(0xa7);
    const block = (count) =>
      toHex(crypto.aesCmac(seed, Uint8Array.of(count, 0, 0, 0, ...Array(16).fill(0x11))));
    assert.equal(toHex(crypto.randomBytes(20)), block(0) + block(1).slice(0, 8));
    assert.equal(toHex(crypto.generateP256KeyPair().privateKey), block(2) + block(3));
  });

  testSampleData(openCrypto);

  it("makes fresh keys, and keeps none", () => {
    // More than the library has places for.
    const keys = Array.from({ length: 40 }, () => toHex(openCrypto().generateP256KeyPair().privateKey));
    assert.equal(new Set(keys).size, 40);
  });

  it("refuses inputs of the wrong size", () => {
    const crypto = openCrypto();
    const of = (length) => new Uint8Array(length).fill(1);
    const { privateKey, publicKey } = crypto.generateP256KeyPair();
    const results = [
      crypto.aes128(of(15), of(16)),
      crypto.aes128(of(16), of(15)),
      crypto.aesCmac(of(32), of(1)),
      crypto.ecdhP256(of(31), publicKey),
      crypto.ecdhP256(privateKey, of(63)),
    ];
    assert.deepEqual(results, Array(5).fill(Status.INVALID_ARGUMENT));
  });
});
