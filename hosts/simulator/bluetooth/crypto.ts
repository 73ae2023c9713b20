import type { BluetoothCrypto, P256KeyPair } from "../../../modules/bluetooth/security/index.js";
import { CRYPTO_PORT, Call } from "../../../modules/bluetooth/security/remote/calls.js";
import { type Result, isOk } from "../../../modules/status/index.js";
import { type Port, openPort } from "../port.js";
import { bytesOf, call } from "./call.js";

class NodeCrypto implements BluetoothCrypto {
  readonly #port: Port;

  constructor(port: Port) {
    this.#port = port;
  }

  randomBytes(length: number): Result<Uint8Array> {
    return bytesOf(call(this.#port, Call.RANDOM_BYTES, [length]));
  }

  aes128(key: Uint8Array, block: Uint8Array): Result<Uint8Array> {
    return bytesOf(call(this.#port, Call.AES_128, key, block));
  }

  aesCmac(key: Uint8Array, message: Uint8Array): Result<Uint8Array> {
    return bytesOf(call(this.#port, Call.AES_CMAC, key, message));
  }

  generateP256KeyPair(): Result<P256KeyPair> {
    const answer = call(this.#port, Call.GENERATE_KEY_PAIR);
    return isOk(answer) ? { privateKey: answer.first, publicKey: answer.second } : answer;
  }

  ecdhP256(privateKey: Uint8Array, peerPublicKey: Uint8Array): Result<Uint8Array> {
    return bytesOf(call(this.#port, Call.ECDH, privateKey, peerPublicKey));
  }
}

/** The crypto of the Node process that runs the simulator. */
export function openCrypto(): BluetoothCrypto | undefined {
  const port = openPort(CRYPTO_PORT);
  return port && new NodeCrypto(port);
}
