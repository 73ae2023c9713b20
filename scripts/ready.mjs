// Installs and builds whatever is missing or stale, so that any npm script can be the first one typed.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const COMMAND = join(ROOT, "dist/tools/cli/main.js");

/** Runs a program in the project's root, and returns whether it succeeded. */
export function run(program, args, options) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: "inherit", ...options });
  if (error) console.error(`Cannot run ${program}: ${error.message}`);
  return status === 0;
}

function step(message, program, args) {
  console.error(message);
  // Standard output belongs to the script that asked, or to `npm pack --json`.
  if (!run(program, args, { stdio: ["ignore", 2, 2] })) process.exit(1);
}

function isStale() {
  if (!existsSync(COMMAND)) return true;
  const built = statSync(COMMAND).mtimeMs;
  const sources = ["modules", "hosts", "tools"].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  return [...sources, "rollup.config.mjs"].some((path) => statSync(join(ROOT, path)).mtimeMs > built);
}

if (!existsSync(join(ROOT, "node_modules/rollup")))
  step("Installing dependencies...", "npm", [
    "ci",
    "--ignore-scripts",
    "--include=dev",
    "--no-audit",
    "--no-fund",
  ]);
if (isStale())
  step("Building the tools...", process.execPath, [
    "node_modules/rollup/dist/bin/rollup",
    "--config",
    "--silent",
  ]);
