// mcconfig compiles each file in a process of its own, many at once. Each leaves its tokens in a fragment, and
// then writes the database from all the fragments.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../tokens/atomic.js";
import type { TokenEntry } from "../tokens/index.js";
import { type MakeJob, withoutExtension } from "./make-job.js";
import { CompileError } from "./problem.js";
import { type PlacedToken, TokenTable } from "./token-table.js";

/** Files, each with its `stampOf` from before it was read. */
export type Inputs = Record<string, string>;

interface Fragment {
  readonly settings: string;
  readonly inputs: Inputs;
  readonly tokens: readonly PlacedToken[];
}

/** Changes when the file does. */
export function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.mtimeMs} ${stats?.size}`;
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}

export class Fragments {
  readonly #job: MakeJob;
  readonly #settings: string;
  /** That of the job's own source. */
  readonly #own: string;

  /** `settings` is whatever else, besides the files that were read, decides what a source compiles to. */
  constructor(job: MakeJob, settings: string) {
    this.#job = job;
    this.#settings = digest(settings);
    this.#own = this.#pathOf(withoutExtension(job.source));
    mkdirSync(job.workFolder, { recursive: true });
  }

  #pathOf(module: string): string {
    return join(this.#job.workFolder, `${digest(module)}.json`);
  }

  #isFresh({ settings, inputs }: Fragment): boolean {
    return (
      settings === this.#settings && Object.entries(inputs).every(([path, was]) => stampOf(path) === was)
    );
  }

  /** Whether compiling the job's source again would change nothing. */
  isUpToDate(): boolean {
    return readExisting([this.#own]).some((text) => this.#isFresh(JSON.parse(text)));
  }

  put(inputs: Inputs, tokens: readonly PlacedToken[]): void {
    writeAtomically(
      this.#own,
      JSON.stringify({ settings: this.#settings, inputs, tokens } satisfies Fragment),
    );
  }

  /**
   * Passes `write` the tokens of every module that is still in the build; throws a CompileError on a collision.
   * No lock is needed: a process that finds the fragments changed after it wrote writes again, so the last
   * write is always of them all.
   */
  gather(write: (entries: TokenEntry[]) => void): void {
    const paths = [...new Set(this.#job.modules.values())].map((module) => this.#pathOf(module));
    for (let written, all; (all = readExisting(paths).join()) !== written; written = all) {
      const table = new TokenTable();
      const stale: PlacedToken[] = [];
      for (const fragment of JSON.parse(`[${all}]`) as Fragment[])
        if (this.#isFresh(fragment)) fragment.tokens.forEach((token) => table.add(token));
        else stale.push(...fragment.tokens);
      if (table.problems.length) throw new CompileError(table.problems);
      // These are about to be replaced, so a collision with one of them means nothing.
      stale.forEach((token) => table.add(token));
      write(table.entries());
    }
  }
}

function readExisting(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    try {
      return readFileSync(path, "utf8");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return [];
      throw error;
    }
  });
}
