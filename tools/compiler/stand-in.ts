// `tsc -p FILE`, with tokenization. mcconfig runs this for every file of a build, so TypeScript and the rest
// are loaded only when there is something to compile.
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { PACKAGE_ROOT, libraryName } from "../package.js";
import type { TokenEntry } from "../tokens/index.js";
import { findConfig, loadConfig } from "./config.js";
import { needsRewriting } from "./library.js";
import { type MakeJob, askAgainNextBuild, readMakeJob, withoutExtension } from "./make-job.js";
import { withoutMapComment, writeOutput } from "./output.js";
import { CompileError } from "./problem.js";
import { TokenTable } from "./token-table.js";

export interface StandInOptions {
  /** The tsconfig.json. */
  readonly project: string;
  /** The app's folder. */
  readonly root: string;
  /** Where to write the token database. */
  readonly tokens: string;
  /** The database of code that is compiled already, to include in that one. */
  readonly merge?: string;
  /** A mod may import modules that its build lacks, from its host. */
  readonly mod?: boolean;
}

/** Leaves an output that is right alone, so that make has nothing to link again. */
function update(output: string, compiled: { source: string; code: string; map?: string }): void {
  if (!existsSync(output) || withoutMapComment(readFileSync(output, "utf8")) !== compiled.code)
    writeOutput(output, compiled);
}

/**
 * Most of Redroot's files have nothing to rewrite, and are already compiled in dist/. Copying one takes a
 * twentieth of the time that starting TypeScript does. Returns whether that was all there was to do.
 */
function copyPrecompiled(job: MakeJob): boolean {
  const source = realpathSync(job.source);
  const text = readFileSync(source, "utf8");
  if (!libraryName(source) || needsRewriting(source, text)) return false;
  if (basename(source) === "alias.ts") {
    update(job.output, { source, code: text });
    return true;
  }
  const built = join(PACKAGE_ROOT, "dist", relative(PACKAGE_ROOT, source)).replace(/ts$/, "js");
  // In an installed package, times say only in what order it was unpacked.
  const isCheckout = existsSync(join(PACKAGE_ROOT, "tools"));
  if (!existsSync(built) || (isCheckout && statSync(built).mtimeMs < statSync(source).mtimeMs)) return false;
  const code = withoutMapComment(readFileSync(built, "utf8"));
  update(job.output, { source, code, map: readFileSync(`${built}.map`, "utf8") });
  return true;
}

async function databaseWriter({ tokens, merge }: StandInOptions): Promise<(entries: TokenEntry[]) => void> {
  const { Database, readDatabase, writeDatabase } = await import("../tokens/index.js");
  const merged = merge ? readDatabase(merge).entries() : [];
  return (entries) => writeDatabase(tokens, new Database([...merged, ...entries]));
}

async function runJob(job: MakeJob, options: StandInOptions): Promise<void> {
  askAgainNextBuild(job);
  // One job answers for the database, so that a build with nothing to rewrite has one too.
  const isKeeper = job.modules.get("redroot/log") === withoutExtension(job.source);
  if (isKeeper) console.error(`# tokens in ${options.tokens}`);
  const isCopied = copyPrecompiled(job);
  if (isCopied && !isKeeper) return;

  const { Fragments, stampOf } = await import("./fragments.js");
  const root = realpathSync(options.root);
  const config = await loadConfig(root);
  const stamps = [fileURLToPath(import.meta.url), findConfig(root) ?? []].flat().map(stampOf);
  const fragments = new Fragments(job, JSON.stringify([job.baseText.trim(), root, config, stamps]));
  if (isCopied) fragments.remove();
  else if (!existsSync(job.output) || !fragments.isUpToDate()) {
    const { compileProject } = await import("./project.js");
    const modules = options.mod ? undefined : job.modules;
    const { files, inputs } = compileProject(options.project, { root, config, modules });
    // The fragment vouches for the output, so it comes second.
    update(job.output, files[0]);
    fragments.put(inputs, files[0].tokens);
  }
  fragments.gather(await databaseWriter(options));
}

async function runProject(options: StandInOptions): Promise<void> {
  const { compileProject } = await import("./project.js");
  const root = realpathSync(options.root);
  const { files } = compileProject(options.project, { root, config: await loadConfig(root) });
  if (!files.length) return;
  const table = new TokenTable();
  for (const file of files) file.tokens.forEach((token) => table.add(token));
  if (table.problems.length) throw new CompileError(table.problems);
  (await databaseWriter(options))(table.entries());
  for (const file of files) writeOutput(file.output, file);
}

export function standInForTsc(options: StandInOptions): Promise<void> {
  const job = readMakeJob(options.project);
  return job ? runJob(job, options) : runProject(options);
}
