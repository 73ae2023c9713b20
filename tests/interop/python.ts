// The Python that holds our peers, Pigweed and Bumble, in a venv that is made on first use.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { withLock } from "../../tools/tokens/lock.js";

const REQUIREMENTS = fileURLToPath(new URL("requirements.txt", import.meta.url));
const VENV = fileURLToPath(new URL("../../.cache/venv", import.meta.url));
const INSTALLED = `${VENV}/requirements.txt`;
const INTERPRETER = `${VENV}/bin/python`;
const MAX_INSTALL_MS = 900_000;

function install() {
  if (existsSync(INSTALLED) && readFileSync(INSTALLED).equals(readFileSync(REQUIREMENTS))) return;
  console.error("Installing Pigweed and Bumble into .cache/venv...");
  execFileSync("python3", ["-m", "venv", "--clear", VENV], { stdio: "inherit" });
  execFileSync(INTERPRETER, ["-m", "pip", "install", "--quiet", "-r", REQUIREMENTS], { stdio: "inherit" });
  copyFileSync(REQUIREMENTS, INSTALLED);
}

/** The path of the interpreter. */
export function python() {
  mkdirSync(dirname(VENV), { recursive: true });
  // Test files run side by side, and a venv cannot be made elsewhere and then moved.
  withLock(dirname(VENV), install, MAX_INSTALL_MS);
  return INTERPRETER;
}
