import { Status } from "redroot/status";
import { SeededRandom } from "redroot/testing";

function mix(...parts) {
  let seed = 1;
  for (const part of parts)
    for (let at = 0; at < part.length; at++) seed = Math.imul(seed ^ part[at], 16777619) + 1;
  return new SeededRandom(seed).bytes(16);
}

/**
 * Has the shape of crypto and none of its strength, for hosts that have no real one. A point is "on the curve"
 * if its Y repeats its X.
 */
export function standInCrypto(seed = 1) {
  const random = new SeededRandom(seed);
  return {
    randomBytes: (length) => random.bytes(length),
    aes128: mix,
    aesCmac: mix,
    generateP256KeyPair() {
      const privateKey = random.bytes(32);
      return { privateKey, publicKey: Uint8Array.of(...privateKey, ...privateKey) };
    },
    ecdhP256: (privateKey, point) =>
      privateKey.every((_, at) => point[at] === point[32 + at])
        ? privateKey.map((byte, at) => byte ^ point[at])
        : Status.INVALID_ARGUMENT,
  };
}

/** Storage whose power can be cut: after `budget` bytes, a write stops where it is and nothing more changes. */
export class FakeStorage {
  records = new Map();
  budget = Infinity;
  writes = 0;

  read(key) {
    return this.records.get(key)?.slice() ?? Status.NOT_FOUND;
  }

  write(key, value) {
    if (this.budget < 0) return Status.INTERNAL;
    this.writes++;
    this.records.set(key, value.slice(0, this.budget));
    return (this.budget -= value.length) < 0 ? Status.INTERNAL : Status.OK;
  }

  remove(key) {
    if (--this.budget < 0) return Status.INTERNAL;
    this.records.delete(key);
    return Status.OK;
  }

  copy() {
    return Object.assign(new FakeStorage(), { records: new Map(this.records) });
  }
}
