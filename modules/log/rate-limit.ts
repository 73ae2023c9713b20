/** What a rate-limited call appends to its format, with `skipped`, and for a duration also `perSecond`. */
export const EVERY_N_SUFFIX = " (skipped %d)";
export const EVERY_DURATION_SUFFIX = " (skipped %d, %d/s)";

/** Formats that were not compiled can differ from call to call, so only this many are remembered. */
const MAX_FORMATS = 32;

interface TimeSource {
  now(): number;
}

/** One call site's history. Its methods count a call, and return whether to log it. */
export class RateLimit {
  /** How many calls were passed over before the one that is being logged. */
  skipped = 0;
  perSecond = 0;
  #calls = 0;
  #loggedAt: number | undefined;

  constructor(readonly clock: TimeSource) {}

  everyN(n: number): boolean {
    return this.#count(this.#loggedAt === undefined || this.#calls + 1 >= n, 0);
  }

  everyNDuration(milliseconds: number): boolean {
    const now = this.clock.now();
    return this.#count(this.#loggedAt === undefined || now - this.#loggedAt >= milliseconds * 1000, now);
  }

  #count(isDue: boolean, now: number): boolean {
    this.#calls++;
    if (!isDue) return false;
    const elapsed = now - (this.#loggedAt ?? now);
    this.skipped = this.#calls - 1;
    this.perSecond = elapsed > 0 ? Math.round((this.#calls * 1e6) / elapsed) : 0;
    this.#calls = 0;
    this.#loggedAt = now;
    return true;
  }
}

export class RateLimits {
  readonly #sites = new Map<number | string, RateLimit>();
  readonly #formats: string[] = [];

  constructor(readonly clock: TimeSource) {}

  of(site: number | string): RateLimit {
    let limit = this.#sites.get(site);
    if (!limit) {
      this.#sites.set(site, (limit = new RateLimit(this.clock)));
      if (typeof site === "string" && this.#formats.push(site) > MAX_FORMATS)
        this.#sites.delete(this.#formats.shift()!);
    }
    return limit;
  }
}
