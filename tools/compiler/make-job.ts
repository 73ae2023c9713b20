// What mcconfig and mcrun ask of tsc: one file at a time, each with a tsconfig that extends a shared one.
import { appendFileSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";

export interface MakeJob {
  readonly source: string;
  readonly output: string;
  /** The shared tsconfig's path, and its text. */
  readonly base: string;
  readonly baseText: string;
  /** Every module of the build: its name on XS, and its path less the extension. */
  readonly modules: ReadonlyMap<string, string>;
  /** Somewhere that lasts exactly as long as the outputs do. */
  readonly workFolder: string;
}

/** Gives undefined for a tsconfig that Moddable's tools did not write. */
export function readMakeJob(project: string): MakeJob | undefined {
  try {
    const { extends: base, files, compilerOptions } = JSON.parse(readFileSync(project, "utf8"));
    if (basename(base) !== "tsconfig-base.json" || files.length !== 1) return undefined;
    const baseText = readFileSync(base, "utf8");
    const paths: Record<string, string[]> = JSON.parse(baseText).compilerOptions.paths;
    return {
      source: files[0],
      output: join(compilerOptions.outDir, relative(compilerOptions.rootDir, files[0])).replace(/ts$/, "js"),
      base,
      baseText,
      modules: new Map(Object.entries(paths).map(([name, [path]]) => [name, path])),
      workFolder: join(dirname(dirname(base)), "redroot"),
    };
  } catch {
    return undefined;
  }
}

export function withoutExtension(source: string): string {
  return source.replace(/\.ts$/, "");
}

/**
 * make knows only that an output depends on its source and on the shared tsconfig. Tokens also depend on what
 * the source imports, and on redroot.config.mjs. mcconfig rewrites a tsconfig that differs from its own, so
 * one more newline there has the next build ask for every file again, and lets us say which are out of date.
 */
export function askAgainNextBuild({ base, baseText }: MakeJob): void {
  if (!baseText.endsWith("\n")) appendFileSync(base, "\n");
}
