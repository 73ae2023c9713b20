import { readUint32 } from "../../modules/bytes/integers.js";
import { BUILD_DOMAIN } from "../../modules/tokenizer/build.js";
import { type Database, tokenText } from "../tokens/database.js";
import type { BuildRecord } from "./console-records.js";

/** A build has one token for each source file that logs or traces. */
const MAX_TOKENS = 16384;

/** Gathers the tokens by which a device says which build it is. */
export class BuildTokens {
  readonly #tokens = new Set<number>();

  add(bytes: Uint8Array): void {
    for (let at = 0; at + 4 <= bytes.length && this.#tokens.size < MAX_TOKENS; at += 4)
      this.#tokens.add(readUint32(bytes, at));
  }

  check(database: Database): BuildRecord {
    const tokens = [...this.#tokens];
    // A binary database has no domains.
    const isKnown = (token: number): boolean =>
      database.lookup(token, BUILD_DOMAIN).length + database.lookup(token).length > 0;
    const id = tokenText(tokens.reduce((sum, token) => (sum + token) >>> 0, 0));
    return { kind: "build", id, isInDatabase: tokens.every(isKnown) };
  }
}
