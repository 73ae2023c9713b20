// Compiles an app and all that it imports into modules that import each other by relative path.
import { existsSync, statSync } from "node:fs";
import { posix, resolve } from "node:path";
import { libraryName, portablePath } from "../package.js";
import type { TokenEntry } from "../tokens/index.js";
import { UserError } from "../user-error.js";
import { placeIn } from "./context.js";
import { type EmitOptions, emitFile } from "./emit.js";
import { nativeFiles, nativeTwin } from "./library.js";
import { CompileError, type Problem } from "./problem.js";
import { openApp } from "./program.js";
import { TokenTable } from "./token-table.js";

export interface CompileOptions extends Omit<EmitOptions, "mapImport" | "mayOmitTypes"> {
  readonly entries: readonly string[];
  /** The folder under hosts/ behind `redroot/host`. Any but the simulator has Moddable's modules too. */
  readonly host: string;
  /** Keeps the TypeScript twins of the native kernels, for Node and for mods. */
  readonly portable?: boolean | ((twin: string) => boolean);
  /** For an app whose Redroot modules come from their manifests: it imports them by the names they have there. */
  readonly keepSpecifiers?: boolean;
}

export interface CompiledModule {
  /** Its path in the output, less ".js": `redroot/...` for Redroot's files, and `app/...` for the others. */
  readonly name: string;
  readonly source: string;
  /** The names of the modules that it imports. */
  readonly imports: readonly string[];
  readonly code: string;
  readonly map: string;
}

export interface Compiled {
  /** The entries come first, in their order. */
  readonly modules: readonly CompiledModule[];
  readonly tokens: readonly TokenEntry[];
}

function checkEntry(entry: string): void {
  if (!existsSync(entry)) throw new UserError(`${entry}: no such file`);
  if (!/\.m?[jt]s$/.test(entry) || !statSync(entry).isFile())
    throw new UserError(`${entry}: expected a .ts or .js file`);
}

/** Throws a CompileError that lists every problem. */
export function compile(options: CompileOptions): Compiled {
  options.entries.forEach(checkEntry);
  const entries = options.entries.map((entry) => resolve(entry));
  const app = openApp([...entries, ...nativeFiles(/\.ts$/)], options.host);
  const nameOf = (source: string): string =>
    libraryName(source) ??
    `app/${portablePath(options.root, source)
      .replaceAll("../", "_up/")
      .replace(/\.m?[jt]s$/, "")
      .replace(/\.json$/, "_json")}`;

  const table = new TokenTable();
  const problems: Problem[] = [];
  const modules: CompiledModule[] = [];
  const sources = new Set(entries);
  for (const source of sources) {
    const file = app.program.getSourceFile(source)!;
    const name = nameOf(source);
    const imports: string[] = [];
    function mapImport(specifier: string, position = 0): string {
      const found = app.resolve(specifier, source);
      if (!found || !app.program.getSourceFile(found) || /\.d\.\w+$/.test(found)) {
        const isOurs = /^(\.|redroot\b)/.test(specifier);
        if (isOurs || options.host === "simulator") {
          const hint = isOurs ? "" : '; of Moddable\'s modules the simulator has "timer" and "time"';
          problems.push({
            ...placeIn(file, position),
            message: `cannot find "${specifier}"${hint}`,
          });
        }
        return specifier;
      }
      const isPortable = typeof options.portable === "function" ? options.portable(found) : options.portable;
      const target = (!isPortable && nativeTwin(found)) || found;
      sources.add(target);
      imports.push(nameOf(target));
      if (options.keepSpecifiers && specifier.startsWith("redroot/")) return specifier;
      const path = posix.relative(posix.dirname(name), nameOf(options.keepSpecifiers ? found : target));
      return `${path.startsWith(".") ? "" : "./"}${path}.js`;
    }
    const emitted = emitFile(app.program, file, { ...options, mapImport, mayOmitTypes: true });
    // TypeScript would report a missing import a second time.
    const isNew = (problem: Problem): boolean =>
      !problems.some((it) => it.file === problem.file && it.line === problem.line);
    problems.push(...emitted.problems.filter(isNew));
    emitted.tokens.forEach((token) => table.add(token));
    modules.push({ name, source, imports, code: emitted.code, map: emitted.map });
  }
  problems.push(...table.problems);
  if (problems.length) throw new CompileError(problems);
  return { modules, tokens: table.entries() };
}
