// Compiles the files that a tsconfig names, with its options.
import { existsSync } from "node:fs";
import { posix, relative, resolve } from "node:path";
import ts from "typescript";
import { libraryName } from "../package.js";
import { placeIn } from "./context.js";
import { type EmitOptions, type Emitted, emitFile } from "./emit.js";
import { type Inputs, stampOf } from "./fragments.js";
import { librarySource } from "./library.js";
import { type MakeJob, withoutExtension } from "./make-job.js";
import { manifestOf, manifestPath } from "./manifests.js";
import { CompileError, type Problem } from "./problem.js";
import { problemOf } from "./program.js";

export interface ProjectOptions extends Pick<EmitOptions, "root" | "config" | "onWarning"> {
  /** If given, all the modules that there will be at run time. */
  readonly modules?: MakeJob["modules"];
}

export interface CompiledProject {
  /** Empty if the tsconfig says `noEmit`. */
  readonly files: readonly (Emitted & { source: string; output: string })[];
  readonly inputs: Inputs;
}

/** TypeScript finds files that the manifest leaves out. XS would miss them only at boot, and in silence. */
function missingModules(file: ts.SourceFile, code: string, { root, modules }: ProjectOptions): Problem[] {
  const importer = [...(modules ?? [])].find(([, path]) => path === withoutExtension(file.fileName))?.[0];
  if (!modules || !importer || libraryName(file.fileName)) return [];
  const kept = new Set(ts.preProcessFile(code).importedFiles.map(({ fileName }) => fileName));
  return ts.preProcessFile(file.text).importedFiles.flatMap(({ fileName: specifier, pos }) => {
    const isRelative = specifier.startsWith(".") && !specifier.endsWith(".json");
    const name = isRelative
      ? posix.join(posix.dirname(importer), specifier).replace(/\.m?js$/, "")
      : specifier;
    const ours = librarySource(specifier, "desktop");
    if (!kept.has(specifier) || modules.has(name) || !(ours || isRelative)) return [];
    const remedy = ours
      ? `add "${manifestPath(root, manifestOf(ours))}" to the manifest's "include"`
      : `the manifest's "modules" must name it "${name}"`;
    return { ...placeIn(file, pos), message: `"${specifier}" is not in this build; ${remedy}` };
  });
}

/** Reads the app's own JavaScript for its types, as the simulator does, but not the SDK's, which is not standard. */
function readOwnJavaScript(host: ts.CompilerHost, options: ts.CompilerOptions, root: string): void {
  options.allowJs = true;
  const cache = ts.createModuleResolutionCache(process.cwd(), (name) => name, options);
  host.resolveModuleNameLiterals = (literals, importer, _, __, file) =>
    literals.map((literal) => {
      const mode = ts.getModeForUsageLocation(file, literal, options);
      const found = ts.resolveModuleName(literal.text, importer, options, host, cache, undefined, mode);
      const module = found.resolvedModule;
      if (!module || !/\.[cm]?js$/.test(module.resolvedFileName)) return found;
      const isForeign = relative(root, host.realpath!(module.resolvedFileName)).startsWith("..");
      return isForeign ? { resolvedModule: { ...module, isExternalLibraryImport: true } } : found;
    });
}

/** The app's modules. JavaScript counts only in its own folder, as in `readOwnJavaScript`. */
function appSources({ root, modules = new Map() }: ProjectOptions): string[] {
  return [...modules.values()]
    .flatMap((path) => [`${path}.ts`, ...(relative(root, path).startsWith("..") ? [] : [`${path}.js`])])
    .filter((path) => existsSync(path) && !libraryName(path));
}

/** Throws a CompileError that lists every problem. */
export function compileProject(tsconfig: string, options: ProjectOptions): CompiledProject {
  const project = ts.getParsedCommandLineOfConfigFile(resolve(tsconfig), undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic(diagnostic) {
      throw new CompileError([problemOf(diagnostic)]);
    },
  })!;
  if (project.errors.length) throw new CompileError(project.errors.map(problemOf));

  const inputs: Inputs = {};
  const host = ts.createCompilerHost(project.options);
  const { getSourceFile } = host;
  const parsed = new Map<string, ts.SourceFile | undefined>();
  host.getSourceFile = (path, ...rest) => {
    if (!path.startsWith(host.getDefaultLibLocation!())) inputs[path] = stampOf(path);
    if (!parsed.has(path)) parsed.set(path, getSourceFile(path, ...rest));
    return parsed.get(path);
  };
  // Where the tsconfig does not choose, check as the simulator does, so that what runs there builds here.
  const { strict, noImplicitAny, allowJs } = project.options;
  const mayOmitTypes = (noImplicitAny ?? strict) === undefined;
  if (strict === undefined) project.options.useUnknownInCatchVariables ??= false;
  if (allowJs === undefined && mayOmitTypes) readOwnJavaScript(host, project.options, options.root);
  const program = ts.createProgram(project.fileNames, project.options, host);
  // mcconfig compiles one file at a time. The rest become its inputs only if one of its calls depends on them.
  let whole: ts.Program | undefined;
  const wholeApp =
    options.modules &&
    ((): ts.Program =>
      (whole ??= ts.createProgram([...project.fileNames, ...appSources(options)], project.options, host)));

  const problems = program.getOptionsDiagnostics().map(problemOf);
  const files = project.fileNames.flatMap((source) => {
    const file = program.getSourceFile(source);
    if (!file || file.isDeclarationFile) return [];
    const emitted = emitFile(program, file, { ...options, typeCheck: true, mayOmitTypes, wholeApp });
    const missing = missingModules(file, emitted.code, options);
    problems.push(
      ...missing,
      ...emitted.problems.filter(({ line }) => !missing.some((it) => it.line === line)),
    );
    if (project.options.noEmit) return [];
    return { ...emitted, source, output: ts.getOutputFileNames(project, source, false)[0] };
  });
  if (problems.length) throw new CompileError(problems);
  return { files, inputs };
}
