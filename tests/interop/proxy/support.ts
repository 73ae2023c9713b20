import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { python } from "../python.js";

export const TSHARK = "/usr/bin/tshark";

export const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

/** Starts a Bumble script. `until(line)` gives what it prints before that line. */
export function startScript(name, ...args) {
  const child = spawn(python(), ["-B", beside(name), ...args]);
  const closed = once(child, "close");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const script = {
    stdin: child.stdin,
    stderr: "",
    async until(last) {
      const before = [];
      for (let line; !(line = await lines.next()).done; before.push(line.value))
        if (line.value === last) return before;
      await closed;
      throw new Error(`${name} ended before "${last}":\n${before.join("\n")}\n${script.stderr}`);
    },
    stop: () => (child.kill("SIGKILL"), closed),
  };
  child.stderr.on("data", (text) => (script.stderr += text));
  return script;
}

/** One line of `field` for each frame that passes the filter. */
export function tshark(capture, filter, field = "frame.number") {
  const args = ["-r", capture, "-Y", filter, "-T", "fields", "-e", field];
  const output = execFileSync(TSHARK, args, { encoding: "utf8", maxBuffer: 1 << 28, stdio: "pipe" });
  return output.split("\n").slice(0, -1);
}

export function assertWellFormed(capture) {
  assert.deepEqual(
    tshark(capture, '_ws.malformed || _ws.expert.severity >= "Warning"', "_ws.expert.message"),
    [],
  );
}
