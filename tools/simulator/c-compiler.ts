// Runs a C compiler. One is named by a command, which may have arguments of its own, as in CC.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { UserError } from "../user-error.js";
import { inParallel } from "./parallel.js";

const NO_COMPILER =
  'the simulator needs a C compiler, and none was found. Install one: "sudo apt install build-essential" on ' +
  'Debian or Ubuntu, "sudo dnf install gcc" on Fedora, "xcode-select --install" on macOS, or WSL on Windows. ' +
  "If yours is not called cc, name it in CC";

export function hostCompiler(): string {
  return process.env.CC || "cc";
}

export async function cc(compiler: string, args: readonly string[], cwd?: string): Promise<void> {
  const [program, ...first] = compiler.split(" ");
  await promisify(execFile)(program, [...first, ...args], { cwd, maxBuffer: Infinity }).catch((error) => {
    throw new UserError(
      error.code === "ENOENT" ? NO_COMPILER : `the simulator's C does not compile:\n${error.stderr}`,
    );
  });
}

function showProgress(count: number, total: number): void {
  if (process.stderr.isTTY)
    process.stderr.write(`\r  ${count} of ${total} files${count === total ? "\n" : ""}`);
  else if (count % 10 === 0) console.error(`  ${count} of ${total} files`);
}

/** Compiles each file into `folder`. */
export function compileAll(
  compiler: string,
  files: readonly string[],
  flags: readonly string[],
  folder: string,
  { showsProgress = false } = {},
): Promise<void> {
  let count = 0;
  return inParallel(files, async (file) => {
    await cc(compiler, [...flags, "-c", file], folder);
    if (showsProgress) showProgress(++count, files.length);
  });
}
