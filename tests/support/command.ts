// Runs the built `redroot` command as a user would.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { temporaryFolder } from "../../tools/temporary.js";

export const COMMAND = join(PACKAGE_ROOT, "dist/tools/cli/main.js");

/** A new temporary folder with these files in it, by relative path. */
export function folderWith(files = {}) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs it to its end, and gives `{ status, stdout, stderr }`. `options` are spawnSync's. */
export function redroot(args, options = {}) {
  return spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: "utf8",
    timeout: 240_000,
    maxBuffer: 1 << 28,
    ...options,
  });
}

/** Starts it. `waitFor(pattern)` gives the first match in what it has printed, on either stream. */
export function startRedroot(args, options = {}) {
  const child = spawn(process.execPath, [COMMAND, ...args], options);
  const closed = once(child, "close").then(([status]) => status);
  const running = {
    child,
    /** Its exit status. */
    closed,
    stdout: "",
    stderr: "",
    async waitFor(pattern) {
      for (let hasEnded = false; ;) {
        const match = pattern.exec(running.stdout) ?? pattern.exec(running.stderr);
        if (match) return match;
        if (hasEnded)
          throw new Error(`redroot ended without printing ${pattern}:\n${running.stdout}${running.stderr}`);
        hasEnded = await Promise.race([once(child, "printed").then(() => false), closed.then(() => true)]);
      }
    },
    stop() {
      child.kill("SIGTERM");
      return closed;
    },
  };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (text) => {
      running[name] += text;
      child.emit("printed");
    });
  return running;
}
