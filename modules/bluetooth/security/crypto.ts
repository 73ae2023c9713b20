import type { Result } from "../../status/index.js";

/** A key pair on the curve P-256. */
export interface P256KeyPair {
  /** The 32-byte scalar. */
  readonly privateKey: Uint8Array;
  /** 64 bytes: X, then Y. */
  readonly publicKey: Uint8Array;
}

/**
 * The primitives that pairing needs, which a host takes from an established library. Bytes are in the order
 * of the standards that define them, most significant first, and not in the order of Bluetooth's packets.
 * Calls are synchronous and never throw; a result is a new array. Any call may give INTERNAL.
 */
export interface BluetoothCrypto {
  /** `length` bytes, at most 64, that are fit for keys. */
  randomBytes(length: number): Result<Uint8Array>;
  /** One 16-byte block encrypted under a 16-byte key (FIPS 197). */
  aes128(key: Uint8Array, block: Uint8Array): Result<Uint8Array>;
  /** The 16-byte AES-CMAC of a message of at most 65,535 bytes under a 16-byte key (RFC 4493). */
  aesCmac(key: Uint8Array, message: Uint8Array): Result<Uint8Array>;
  /** A fresh key pair. */
  generateP256KeyPair(): Result<P256KeyPair>;
  /** The 32-byte X of the shared point, or INVALID_ARGUMENT if `peerPublicKey` is not on the curve. */
  ecdhP256(privateKey: Uint8Array, peerPublicKey: Uint8Array): Result<Uint8Array>;
}
