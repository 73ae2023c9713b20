// mcconfig compiles each file in a process of its own, all at once. Each leaves its tokens in a fragment, and
// then writes the database from all the fragments.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeAtomically } from "../tokens/atomic.js";
import { Database, writeDatabase } from "../tokens/index.js";
import { CompileError } from "./problem.js";
import { type PlacedToken, TokenTable } from "./token-table.js";

interface Fragment {
  readonly source: string;
  readonly tokens: readonly PlacedToken[];
}

export class Fragments {
  constructor(
    private readonly folder: string,
    /** Whether a file is still part of the build. */
    private readonly isCurrent: (source: string) => boolean,
  ) {
    mkdirSync(folder, { recursive: true });
  }

  #pathOf(source: string): string {
    return join(this.folder, `${createHash("sha256").update(source).digest("hex").slice(0, 16)}.json`);
  }

  put(source: string, tokens: readonly PlacedToken[]): void {
    writeAtomically(this.#pathOf(source), JSON.stringify({ source, tokens } satisfies Fragment));
  }

  remove(source: string): void {
    rmSync(this.#pathOf(source), { force: true });
  }

  #read(): string {
    const names = readdirSync(this.folder).filter((name) => /^\w+\.json$/.test(name));
    const texts = names.sort().flatMap((name) => {
      try {
        return readFileSync(join(this.folder, name), "utf8");
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === "ENOENT") return [];
        throw error;
      }
    });
    return `[${texts.join()}]`;
  }

  /**
   * Throws a CompileError on a collision. No lock is needed: a process that finds the fragments changed after
   * it wrote writes again, so the last write is always of them all.
   */
  writeDatabase(path: string): void {
    mkdirSync(dirname(path), { recursive: true });
    for (let written, all; (all = this.#read()) !== written; written = all) {
      const table = new TokenTable();
      for (const { source, tokens } of JSON.parse(all) as Fragment[])
        if (this.isCurrent(source) && existsSync(source)) tokens.forEach((token) => table.add(token));
      if (table.problems.length) throw new CompileError(table.problems);
      writeDatabase(path, new Database(table.entries()));
    }
  }
}
