import { execFile, spawnSync } from "node:child_process";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { inParallel } from "../../tools/simulator/parallel.js";

/** Skips a test that lacks something, or under REQUIRE_PEERS fails it. */
export function need(test, isPresent, what) {
  if (isPresent) return;
  if (process.env.REQUIRE_PEERS) throw new Error(`missing: ${what}`);
  test.skip(`${what} is not installed`);
}

export function needClang(test) {
  need(test, spawnSync("clang", ["--version"]).status === 0, "clang");
}

/** All that clang has to say about these files, which is "" if they are clean. */
export async function complaints(files, flags) {
  let said = "";
  await inParallel(files, async (file) => {
    const text = await new Promise((resolve) =>
      execFile("clang", ["-fsyntax-only", ...flags, file], { cwd: PACKAGE_ROOT }, (error, _, stderr) =>
        resolve(stderr || (error?.message ?? "")),
      ),
    );
    said += text;
  });
  return said;
}
