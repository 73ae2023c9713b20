import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { hostCompiler } from "../../tools/simulator/c-compiler.js";
import { temporaryFolder } from "../../tools/temporary.js";

/** Whether this machine's C compiler links an empty program with these flags. */
export function canLink(flags) {
  const [program, ...first] = hostCompiler().split(" ");
  const args = [...first, "-x", "c", "-", ...flags, "-o", join(temporaryFolder(), "probe")];
  return spawnSync(program, args, { input: "int main(void) { return 0; }" }).status === 0;
}
