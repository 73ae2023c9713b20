// `tsc -p FILE`, with tokenization. mcconfig runs this for every file of a build, so TypeScript and the rest
// are loaded only when there is something to compile.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { PACKAGE_ROOT, libraryName } from "../package.js";
import type { TokenEntry } from "../tokens/index.js";
import { findConfig, loadConfig } from "./config.js";
import { type MakeJob, askAgainNextBuild, readMakeJob, withoutExtension } from "./make-job.js";
import { withoutMapComment, writeOutput } from "./output.js";
import { precompiled } from "./precompiled.js";
import { PREDICATE_FILES, withoutUnusedPredicates } from "./predicates.js";
import { CompileError, printWarning } from "./problem.js";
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

const UNCOMPILED_CALL =
  /\b(TRY|tokenize\w+)\(|\.(debug|info|warn|error|critical|fatal|instant|start|scope|counter)\(/;

function isPrecompiled(name: string): boolean {
  const source = join(PACKAGE_ROOT, `${name.replace("redroot/", "")}.ts`);
  return precompiled(source, readFileSync(source, "utf8")) !== undefined;
}

/** mcconfig hands its compiler only TypeScript, whereas the simulator compiles JavaScript too. */
function warnOfJavaScript({ modules }: MakeJob, root: string): void {
  for (const path of new Set(modules.values())) {
    const file = `${path}.js`;
    if (relative(root, file).startsWith("..") || existsSync(`${path}.ts`) || !existsSync(file)) continue;
    const text = readFileSync(file, "utf8");
    // What `redroot build` wrote is compiled already.
    if (existsSync(`${file}.map`) || !/["']redroot\//.test(text) || !UNCOMPILED_CALL.test(text)) continue;
    printWarning({
      file: relative(process.cwd(), file),
      message:
        "mcconfig does not compile JavaScript, so here calls keep their text and TRY throws; rename it .ts",
    });
  }
}

/** Returns whether the source is one of Redroot's that needs no compiling. */
function copyPrecompiled(job: MakeJob): boolean {
  const source = realpathSync(job.source);
  const text = readFileSync(source, "utf8");
  // An alias is one line that is JavaScript already.
  const ready = libraryName(source)?.endsWith("/alias") ? { code: text } : precompiled(source, text);
  if (!ready) return false;
  // One of the two cannot lose a name that the other keeps.
  if (PREDICATE_FILES.includes(libraryName(source)!) && PREDICATE_FILES.every(isPrecompiled))
    ready.code = withoutUnusedPredicates(job, ready.code);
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
  if (isKeeper) warnOfJavaScript(job, options.root);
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
    const { files, inputs } = compileProject(options.project, {
      root,
      config,
      modules,
      onWarning: printWarning,
    });
    // The fragment vouches for the output, so it comes second.
    writeOutput(job.output, files[0]);
    fragments.put(inputs, files[0].tokens);
  }
  fragments.gather(await databaseWriter(options));
}

async function runProject(options: StandInOptions): Promise<void> {
  const { compileProject } = await import("./project.js");
  const root = realpathSync(options.root);
  const { files } = compileProject(options.project, {
    root,
    config: await loadConfig(root),
    onWarning: printWarning,
  });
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
