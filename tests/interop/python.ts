// The Python that holds our peers, Pigweed and Bumble, in a venv that is made on first use.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const REQUIREMENTS = fileURLToPath(new URL("requirements.txt", import.meta.url));
const VENV = fileURLToPath(new URL("../../.cache/venv", import.meta.url));
const INSTALLED = `${VENV}/requirements.txt`;

/** The path of the interpreter. */
export function python() {
  const interpreter = `${VENV}/bin/python`;
  if (existsSync(INSTALLED) && readFileSync(INSTALLED).equals(readFileSync(REQUIREMENTS))) return interpreter;
  console.error("Installing Pigweed and Bumble into .cache/venv...");
  execFileSync("python3", ["-m", "venv", "--clear", VENV], { stdio: "inherit" });
  execFileSync(interpreter, ["-m", "pip", "install", "--quiet", "-r", REQUIREMENTS], { stdio: "inherit" });
  copyFileSync(REQUIREMENTS, INSTALLED);
  return interpreter;
}
