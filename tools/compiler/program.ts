// A TypeScript program for an app that may be anywhere, with or without a project around it.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import ts from "typescript";
import { PACKAGE_ROOT, libraryName } from "../package.js";
import { placeIn } from "./context.js";
import { librarySource } from "./library.js";
import type { Problem } from "./problem.js";

const TYPINGS = dirname(createRequire(import.meta.url).resolve("@moddable/typings/package.json"));
const SIMULATOR = join(PACKAGE_ROOT, "hosts", "simulator");

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2022.d.ts"],
  module: ts.ModuleKind.Preserve,
  moduleDetection: ts.ModuleDetectionKind.Force,
  types: [],
  allowJs: true,
  resolveJsonModule: true,
  maxNodeModuleJsDepth: 16,
  skipLibCheck: true,
  sourceMap: true,
  removeComments: true,
  // Nothing is written there; it keeps tsc from refusing to overwrite a JavaScript input.
  outDir: "/out",
  rootDir: "/",
  useUnknownInCatchVariables: false,
};

export interface App {
  readonly program: ts.Program;
  /** The source file that an import names; undefined for what the platform must provide. */
  resolve(specifier: string, importer: string): string | undefined;
}

/** `host` is the folder under hosts/ behind `redroot/host`. */
export function openApp(entries: readonly string[], host: string): App {
  const compilerHost = ts.createCompilerHost(OPTIONS);
  const cache = ts.createModuleResolutionCache(process.cwd(), (name) => name, OPTIONS);
  const isSimulator = host === "simulator";

  function resolve(specifier: string, importer: string): string | undefined {
    if (specifier === "timer" || specifier === "time")
      return isSimulator ? join(SIMULATOR, `${specifier}.ts`) : undefined;
    if (specifier.startsWith("redroot/")) return librarySource(specifier, host);
    const find = (name: string): string | undefined =>
      ts.resolveModuleName(name, importer, OPTIONS, compilerHost, cache).resolvedModule?.resolvedFileName;
    // A Moddable app names its own modules without "./", and its manifest says where they are.
    return (
      find(specifier) ?? (libraryName(importer) ? undefined : find(join(dirname(entries[0]), specifier)))
    );
  }

  compilerHost.resolveModuleNameLiterals = (literals, importer) =>
    literals.map(({ text }) => {
      const resolvedFileName = resolve(text, importer);
      const extension = resolvedFileName && /(\.d)?\.\w+$/.exec(resolvedFileName)![0];
      // TypeScript would not emit a file that it took for a dependency.
      return {
        resolvedModule: extension
          ? { resolvedFileName, extension, isExternalLibraryImport: false }
          : undefined,
      };
    });

  const typings = isSimulator
    ? [join(TYPINGS, "xs.d.ts"), join(SIMULATOR, "globals.d.ts")]
    : [...ts.sys.readDirectory(TYPINGS, [".d.ts"]), join(SIMULATOR, "globals.d.ts")];
  return { program: ts.createProgram([...entries, ...typings], OPTIONS, compilerHost), resolve };
}

export function problemOf({ file, start, messageText }: ts.Diagnostic): Problem {
  return {
    ...(file && placeIn(file, start ?? 0)),
    message: ts.flattenDiagnosticMessageText(messageText, "\n"),
  };
}
