// Lets one process at a time change a database. Each announces itself with a file of its own, and goes ahead
// if it then sees no other. No name is shared, so a dead process's file can be removed without a race.
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { UserError } from "../user-error.js";

/** The database's name, the process id, and a random part. */
const LOCK_NAME = /^\.(.*)\.(\d+)\.[\da-f-]{36}\.lock$/;
const TIMEOUT_MS = 120_000;
const MAX_PAUSE_MS = 100;

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks. Another file with our own id is from an earlier process, as in a container.
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function findRival(folder: string, name: string, own: string): string | undefined {
  for (const file of fs.readdirSync(folder)) {
    const [, lockedName, pid] = LOCK_NAME.exec(file) ?? [];
    const path = join(folder, file);
    if (lockedName !== name || path === own) continue;
    if (isRunning(Number(pid))) return path;
    fs.rmSync(path, { force: true });
  }
  return undefined;
}

/** Runs `change` while no other process on this machine is inside `withLock` for the database at `path`. */
export function withLock<T>(path: string, change: () => T, timeoutMs = TIMEOUT_MS): T {
  if (!fs.existsSync(path)) return change();
  const real = fs.realpathSync(path);
  const [folder, name] = fs.statSync(real).isDirectory() ? [real, ""] : [dirname(real), basename(real)];
  const own = join(folder, `.${name}.${process.pid}.${randomUUID()}.lock`);
  for (const deadline = Date.now() + timeoutMs; ;) {
    try {
      fs.closeSync(fs.openSync(own, "wx"));
    } catch {
      // Saving needs a new file in this folder too, and will say what is wrong.
      return change();
    }
    try {
      const rival = findRival(folder, name, own);
      if (!rival) return change();
      if (Date.now() > deadline)
        throw new UserError(`${path}: another process is changing it; if none is, delete ${rival}`);
    } finally {
      fs.rmSync(own, { force: true });
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.random() * MAX_PAUSE_MS);
  }
}
