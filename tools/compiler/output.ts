import { mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { portablePath } from "../package.js";
import type { CompiledModule } from "./compile.js";

/** Writes compiled code, with a source map that points at its source. */
export function writeOutput(
  path: string,
  { source, code, map }: { source: string; code: string; map?: string },
): void {
  mkdirSync(dirname(path), { recursive: true });
  if (map)
    writeFileSync(
      `${path}.map`,
      JSON.stringify({ ...JSON.parse(map), sources: [portablePath(realpathSync(dirname(path)), source)] }),
    );
  writeFileSync(path, map ? `${code}//# sourceMappingURL=${encodeURIComponent(basename(path))}.map\n` : code);
}

export function writeModules(folder: string, modules: readonly CompiledModule[]): void {
  for (const module of modules) writeOutput(join(folder, `${module.name}.js`), module);
}

/** Code without the comment that names its source map. */
export function withoutMapComment(code: string): string {
  return code.replace(/\/\/# sourceMappingURL=.*\s*$/, "");
}
