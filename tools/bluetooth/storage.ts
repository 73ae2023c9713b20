import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { KeyValueStorage } from "../../modules/bluetooth/security/index.js";
import { type Result, Status } from "../../modules/status/index.js";
import { writeAtomically } from "../tokens/atomic.js";

const OWNER_ONLY = 0o700;

export class MemoryStorage implements KeyValueStorage {
  readonly #records = new Map<string, Uint8Array>();

  read(key: string): Result<Uint8Array> {
    return this.#records.get(key)?.slice() ?? Status.NOT_FOUND;
  }

  write(key: string, value: Uint8Array): Status {
    this.#records.set(key, new Uint8Array(value));
    return Status.OK;
  }

  remove(key: string): Status {
    this.#records.delete(key);
    return Status.OK;
  }
}

/** One file for each record. A folder that it makes is private, since bonds hold keys. */
export class FolderStorage implements KeyValueStorage {
  readonly #folder: string;

  constructor(folder: string) {
    mkdirSync(folder, { recursive: true, mode: OWNER_ONLY });
    this.#folder = folder;
  }

  read(key: string): Result<Uint8Array> {
    try {
      return new Uint8Array(readFileSync(join(this.#folder, key)));
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "ENOENT" ? Status.NOT_FOUND : Status.INTERNAL;
    }
  }

  write(key: string, value: Uint8Array): Status {
    return change(() => writeAtomically(join(this.#folder, key), value));
  }

  remove(key: string): Status {
    return change(() => rmSync(join(this.#folder, key), { force: true }));
  }
}

function change(action: () => void): Status {
  try {
    action();
    return Status.OK;
  } catch (error) {
    const { code } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    return code === "ENOSPC" ? Status.RESOURCE_EXHAUSTED : Status.INTERNAL;
  }
}
