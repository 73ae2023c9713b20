import ts from "typescript";
import { libraryName } from "../package.js";
import { needsRewriting } from "./library.js";
import { withoutMapComment } from "./output.js";
import { mapPrecompiledImports, precompiled } from "./precompiled.js";
import type { Problem } from "./problem.js";
import { problemOf } from "./program.js";
import type { PlacedToken } from "./token-table.js";
import { type TransformOptions, createTransformer } from "./transformer.js";

/** TypeScript's errors that something "implicitly has an 'any' type". Turning the option off would change types. */
const IMPLICIT_ANY = new Set([2683, 7005, 7006, 7008, 7015, 7016, 7017, 7019, 7022, 7023, 7031, 7034, 7053]);

export interface Emitted {
  readonly code: string;
  /** A version 3 source map, as JSON. */
  readonly map: string;
  readonly tokens: readonly PlacedToken[];
  readonly problems: readonly Problem[];
}

export interface EmitOptions extends Pick<TransformOptions, "root" | "config" | "onWarning" | "wholeApp"> {
  /** Whether TypeScript's own type errors count. Redroot's files are never checked. */
  readonly typeCheck: boolean;
  /** Lets a parameter or variable go without a type, so that a quick script runs as it is. */
  readonly mayOmitTypes?: boolean;
  /** Gives the specifier that an import should have in the output. */
  mapImport?(specifier: string, position?: number): string;
}

/** Runs after TypeScript has dropped the imports that were only types. */
function importMapper(
  mapImport: NonNullable<EmitOptions["mapImport"]>,
): ts.TransformerFactory<ts.SourceFile> {
  return (transformation) => (file) => {
    const specifiers = new Set<ts.Node | undefined>();
    function visit(node: ts.Node): ts.Node | undefined {
      // A JSON file becomes a module like any other.
      if (ts.isImportAttributes(node)) return undefined;
      if (specifiers.has(node) && ts.isStringLiteralLike(node))
        return ts.factory.createStringLiteral(
          mapImport(
            node.text,
            node.pos < 0 ? undefined : node.getStart(ts.getOriginalNode(file) as ts.SourceFile),
          ),
        );
      if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) specifiers.add(node.moduleSpecifier);
      if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword)
        specifiers.add(node.arguments[0]);
      return ts.visitEachChild(node, visit, transformation);
    }
    return ts.visitEachChild(file, visit, transformation);
  };
}

/** Compiles one file of a program. */
export function emitFile(program: ts.Program, file: ts.SourceFile, options: EmitOptions): Emitted {
  const ready = precompiled(file.fileName, file.text);
  if (ready) {
    const code = options.mapImport ? mapPrecompiledImports(ready.code, options.mapImport) : ready.code;
    return { code, map: ready.map, tokens: [], problems: [] };
  }
  const syntaxErrors = program.getSyntacticDiagnostics(file).map(problemOf);
  if (syntaxErrors.length) return { code: "", map: "", tokens: [], problems: syntaxErrors };
  if (file.fileName.endsWith(".json"))
    return { code: `export default ${file.text}`, map: "", tokens: [], problems: [] };

  const result = { code: "", map: "", tokens: [] as PlacedToken[], problems: [] as Problem[] };
  const transformer = createTransformer(program, {
    ...options,
    onToken: (token) => result.tokens.push(token),
    onProblem: (problem) => result.problems.push(problem),
  });
  function keep(path: string, text: string): void {
    if (path.endsWith(".map")) result.map = text;
    else result.code = withoutMapComment(text);
  }
  program.emit(file, keep, undefined, false, {
    before: needsRewriting(file.fileName, file.text) ? [transformer] : [],
    after: options.mapImport ? [importMapper(options.mapImport)] : [],
  });

  if (options.typeCheck && !libraryName(file.fileName)) {
    // Where both object to a line, ours is the plainer message.
    const lines = new Set(result.problems.map(({ line }) => line));
    result.problems.push(
      ...program
        .getSemanticDiagnostics(file)
        .filter(({ code }) => !(options.mayOmitTypes && IMPLICIT_ANY.has(code)))
        .map(problemOf)
        .filter(({ line }) => !lines.has(line)),
    );
  }
  result.problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return result;
}
