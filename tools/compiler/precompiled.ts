// Most of Redroot's files have nothing to rewrite, and are already compiled in dist/. Taking them from there
// saves TypeScript checking them, or under mcconfig, starting at all.
import { existsSync, readFileSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { PACKAGE_ROOT, libraryName } from "../package.js";
import { needsRewriting } from "./library.js";
import { withoutMapComment } from "./output.js";

/** The code and source map of a file whose text is `text`; undefined if it has to be compiled. */
export function precompiled(source: string, text: string): { code: string; map: string } | undefined {
  if (!libraryName(source) || needsRewriting(source, text)) return undefined;
  const built = join(PACKAGE_ROOT, "dist", relative(PACKAGE_ROOT, source)).replace(/ts$/, "js");
  // In an installed package, times say only in what order it was unpacked.
  const isCheckout = existsSync(join(PACKAGE_ROOT, "tools"));
  if (!existsSync(built) || (isCheckout && statSync(built).mtimeMs < statSync(source).mtimeMs))
    return undefined;
  return { code: withoutMapComment(readFileSync(built, "utf8")), map: readFileSync(`${built}.map`, "utf8") };
}

/** Rewrites the specifiers in precompiled code, where rollup has put each import on a line of its own. */
export function mapPrecompiledImports(code: string, mapImport: (specifier: string) => string): string {
  return code.replace(
    /^(import |(?:import|export) .* from )'(.*)';$/gm,
    (_, head, specifier) => `${head}'${mapImport(specifier)}';`,
  );
}
