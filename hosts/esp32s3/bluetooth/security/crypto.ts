import type { BluetoothCrypto, P256KeyPair } from "../../../../modules/bluetooth/security/index.js";
import { type Result, type Status, isOk } from "../../../../modules/status/index.js";

declare function native<Kernel>(name: string): Kernel;

type Primitive = (key: Uint8Array, input: Uint8Array, output: Uint8Array) => Status;

const random: (output: Uint8Array) => Status = native("redroot_esp_random");
const generateKey: (privateKey: Uint8Array, point: Uint8Array) => Status = native("redroot_esp_generate_key");
const aes: Primitive = native("redroot_esp_aes");
const cmac: Primitive = native("redroot_esp_cmac");
const ecdh: Primitive = native("redroot_esp_ecdh");

const BLOCK_SIZE = 16;
const SCALAR_SIZE = 32;

function compute(primitive: Primitive, key: Uint8Array, input: Uint8Array, size: number): Result<Uint8Array> {
  const output = new Uint8Array(size);
  const status = primitive(key, input, output);
  return isOk(status) ? output : status;
}

const crypto: BluetoothCrypto = Object.freeze<BluetoothCrypto>({
  randomBytes(length): Result<Uint8Array> {
    const output = new Uint8Array(length);
    const status = random(output);
    return isOk(status) ? output : status;
  },
  aes128: (key, block) => compute(aes, key, block, BLOCK_SIZE),
  aesCmac: (key, message) => compute(cmac, key, message, BLOCK_SIZE),
  generateP256KeyPair(): Result<P256KeyPair> {
    const privateKey = new Uint8Array(SCALAR_SIZE);
    const point = new Uint8Array(1 + 2 * SCALAR_SIZE);
    const status = generateKey(privateKey, point);
    return isOk(status) ? { privateKey, publicKey: point.slice(1) } : status;
  },
  ecdhP256: (privateKey, peerPublicKey) => compute(ecdh, privateKey, peerPublicKey, SCALAR_SIZE),
});

/** The IDF's Mbed TLS, which is linked only if a module of the app has this function's name in it. */
export function openCrypto(): BluetoothCrypto | undefined {
  return crypto;
}
