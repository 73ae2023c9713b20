// `tsc -p FILE`, with tokenization. mcconfig runs this for every file of a build, so TypeScript and the rest
// are loaded only when there is something to compile.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { libraryName } from "../package.js";
import type { TokenEntry } from "../tokens/index.js";
import { findConfig, loadConfig } from "./config.js";
import { type MakeJob, askAgainNextBuild, readMakeJob, withoutExtension } from "./make-job.js";
import { withoutMapComment, writeOutput } from "./output.js";
import { precompiled } from "./precompiled.js";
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

/** Returns whether the source is one of Redroot's that needs no compiling. */
function copyPrecompiled(job: MakeJob): boolean {
  const source = realpathSync(job.source);
  const text = readFileSync(source, "utf8");
  // An alias is one line that is JavaScript already.
  const ready = libraryName(source)?.endsWith("/alias") ? { code: text } : precompiled(source, text);
  if (!ready) return false;
  // An output that is right is left alone, so that make has nothing to link again.
  if (!existsSync(job.output) || withoutMapComment(readFileSync(job.output, "utf8")) !== ready.code)
    writeOutput(job.output, { source, ...ready });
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
  if (!isCopied && !(existsSync(job.output) && fragments.isUpToDate())) {
    const { compileProject } = await import("./project.js");
    const modules = options.mod ? undefined : job.modules;
    const { files, inputs } = compileProject(options.project, { root, config, modules });
    // The fragment vouches for the output, so it comes second.
    writeOutput(job.output, files[0]);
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
