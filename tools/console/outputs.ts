import { closeSync, fstatSync, openSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileError } from "../tokens/errors.js";
import { UserError } from "../user-error.js";

/** The same for every name of one file, made yet or not. Undefined for a terminal, a pipe or a device. */
function identityOf(path: string, standardStream: number): string | undefined {
  const options = { bigint: true, throwIfNoEntry: false } as const;
  const stats = path === "-" ? fstatSync(standardStream, options) : statSync(path, options);
  if (!stats) return resolve(path);
  return stats.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
}

/** Throws if writing an output would spoil an input or another output. `-` is standard output, or input. */
export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly string[]): void {
  const read = inputs.map((path) => identityOf(path, 0));
  const written = new Set<string>();
  for (const output of outputs) {
    const identity = output && identityOf(output, 1);
    if (!identity) continue;
    if (read.includes(identity))
      throw new UserError(
        output === "-"
          ? "standard output is an input too"
          : `${output} is an input too, and would be overwritten`,
      );
    if (written.has(identity)) throw new UserError(`${output} is named for two outputs`);
    written.add(identity);
  }
}

/** A file that is written as data comes. Its errors name it. */
export class OutputFile {
  readonly #file: number;

  constructor(private readonly path: string) {
    this.#file = this.#attempt(() => openSync(path, "w"));
  }

  write(data: string | Uint8Array): void {
    this.#attempt(() => writeFileSync(this.#file, data));
  }

  close(): void {
    this.#attempt(() => closeSync(this.#file));
  }

  #attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw fileError(`cannot write ${this.path}`, error);
    }
  }
}
