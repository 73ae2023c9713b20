import type { TokenEntry } from "../tokens/index.js";
import { type Problem, placeOf } from "./problem.js";

/** A token, and the first place that needs it. */
export interface PlacedToken {
  readonly token: number;
  readonly domain: string;
  readonly text: string;
  readonly place: Omit<Problem, "message">;
}

/** The tokens of one build. Within a domain, two texts may not share a token. */
export class TokenTable {
  readonly #tokens = new Map<string, PlacedToken>();
  readonly problems: Problem[] = [];

  add(placed: PlacedToken): void {
    const key = `${placed.token} ${placed.domain}`;
    const first = this.#tokens.get(key);
    if (!first) this.#tokens.set(key, placed);
    else if (first.text !== placed.text) {
      const token = placed.token.toString(16).padStart(8, "0");
      const texts = `${JSON.stringify(placed.text)} and ${JSON.stringify(first.text)} (${placeOf(first.place)})`;
      this.problems.push({
        ...placed.place,
        message: `token collision: ${texts} both hash to ${token}; reword one`,
      });
    }
  }

  entries(): TokenEntry[] {
    return [...this.#tokens.values()].map(({ token, domain, text }) => ({
      token,
      domain,
      text,
      removed: undefined,
    }));
  }
}
