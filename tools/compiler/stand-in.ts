// `tsc -p FILE`, as mcconfig runs it for each TypeScript file of an app.
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { PACKAGE_ROOT, libraryName } from "../package.js";
import { loadConfig } from "./config.js";
import { needsRewriting } from "./library.js";
import { withoutMapComment, writeOutput } from "./output.js";
import { CompileError } from "./problem.js";

export interface StandInOptions {
  /** The tsconfig.json. */
  readonly project: string;
  /** The app's folder. */
  readonly root: string;
  /** Where to write the token database. */
  readonly tokens: string;
}

/**
 * Most of Redroot's files have nothing to rewrite, and are already compiled in dist/. Copying one takes a
 * twentieth of the time that starting TypeScript does. Returns whether that was all there was to do.
 */
function copyPrecompiled(project: string): boolean {
  let parsed;
  try {
    parsed = JSON.parse(readFileSync(project, "utf8"));
  } catch {
    return false;
  }
  const { files, compilerOptions: { outDir, rootDir } = {} } = parsed;
  if (files?.length !== 1 || !outDir || !rootDir || !existsSync(files[0])) return false;
  const source = realpathSync(files[0]);
  const text = readFileSync(source, "utf8");
  if (!libraryName(source) || needsRewriting(source, text)) return false;
  const output = join(outDir, relative(rootDir, files[0])).replace(/ts$/, "js");
  if (basename(source) === "alias.ts") {
    writeOutput(output, { source, code: text });
    return true;
  }
  const built = join(PACKAGE_ROOT, "dist", relative(PACKAGE_ROOT, source)).replace(/ts$/, "js");
  // In an installed package, times say only in what order it was unpacked.
  const isCheckout = existsSync(join(PACKAGE_ROOT, "tools"));
  if (!existsSync(built) || (isCheckout && statSync(built).mtimeMs < statSync(source).mtimeMs)) return false;
  const code = withoutMapComment(readFileSync(built, "utf8"));
  writeOutput(output, { source, code, map: readFileSync(`${built}.map`, "utf8") });
  return true;
}

export async function standInForTsc(options: StandInOptions): Promise<void> {
  if (copyPrecompiled(options.project)) return;
  const { default: ts } = await import("typescript");
  const [{ emitFile }, { problemOf }, { Fragments }] = await Promise.all([
    import("./emit.js"),
    import("./program.js"),
    import("./fragments.js"),
  ]);

  const project = ts.getParsedCommandLineOfConfigFile(resolve(options.project), undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic(diagnostic) {
      throw new CompileError([problemOf(diagnostic)]);
    },
  })!;
  if (project.errors.length) throw new CompileError(project.errors.map(problemOf));
  const program = ts.createProgram(project.fileNames, project.options);
  const root = realpathSync(options.root);
  const config = await loadConfig(root);

  // mcconfig lists every module of the build under `paths`.
  const listed = new Set(Object.values(project.options.paths ?? {}).flat());
  const isPerFile = project.fileNames.length === 1 && listed.has(project.fileNames[0].replace(/\.ts$/, ""));
  const isCurrent = (source: string): boolean =>
    isPerFile ? listed.has(source.replace(/\.ts$/, "")) : project.fileNames.includes(source);
  const fragments = new Fragments(join(dirname(options.tokens), ".tokens"), isCurrent);

  const sources = project.fileNames.filter((name) => !name.endsWith(".d.ts"));
  const results = sources.map((source) => ({
    source,
    ...emitFile(program, program.getSourceFile(source)!, { root, config, typeCheck: true }),
  }));
  const problems = [
    ...program.getOptionsDiagnostics().map(problemOf),
    ...results.flatMap((it) => it.problems),
  ];
  if (problems.length) throw new CompileError(problems);
  if (project.options.noEmit) return;

  try {
    for (const { source, tokens } of results) fragments.put(source, tokens);
    fragments.writeDatabase(options.tokens);
  } catch (error) {
    // Or the file at fault would go on failing others that are compiled before it is mended.
    for (const source of sources) fragments.remove(source);
    throw error;
  }
  // The output comes last, so that make runs this again if anything above failed.
  for (const result of results) writeOutput(ts.getOutputFileNames(project, result.source, false)[0], result);
  if (results.some(({ source, tokens }) => tokens.length && !libraryName(source)))
    console.error(`# tokens in ${options.tokens}`);
}
