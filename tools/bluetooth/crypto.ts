import { createCipheriv, createECDH, randomBytes } from "node:crypto";
import { cmac } from "@noble/ciphers/aes.js";
import type { BluetoothCrypto } from "../../modules/bluetooth/security/index.js";
import { type ErrorStatus, type Result, Status } from "../../modules/status/index.js";

const CURVE = "prime256v1";
const SCALAR_SIZE = 32;
/** SEC 1's mark of a point that has both coordinates. */
const UNCOMPRESSED = 0x04;

/** A plain array, and not a Buffer, whose `slice` would share memory. */
function attempt(error: ErrorStatus, make: () => Uint8Array): Result<Uint8Array> {
  try {
    return new Uint8Array(make());
  } catch {
    return error;
  }
}

/** OpenSSL, through Node; and @noble/ciphers for CMAC, which Node does not offer. */
export const nodeCrypto: BluetoothCrypto = {
  randomBytes: (length) => attempt(Status.INTERNAL, () => randomBytes(length)),
  aes128: (key, block) =>
    attempt(Status.INTERNAL, () => createCipheriv("aes-128-ecb", key, null).update(block)),
  aesCmac: (key, message) => attempt(Status.INTERNAL, () => cmac(message, key)),

  generateP256KeyPair() {
    const ecdh = createECDH(CURVE);
    const publicKey = new Uint8Array(ecdh.generateKeys().subarray(1));
    // Node leaves off a scalar's leading zeros.
    const scalar = ecdh.getPrivateKey();
    const privateKey = new Uint8Array(SCALAR_SIZE);
    privateKey.set(scalar, SCALAR_SIZE - scalar.length);
    return { privateKey, publicKey };
  },

  ecdhP256: (privateKey, peerPublicKey) =>
    attempt(Status.INVALID_ARGUMENT, () => {
      const ecdh = createECDH(CURVE);
      ecdh.setPrivateKey(privateKey);
      return ecdh.computeSecret(Uint8Array.of(UNCOMPRESSED, ...peerPublicKey));
    }),
};
