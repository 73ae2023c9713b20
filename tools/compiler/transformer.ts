// The one transformer behind `redroot sim`, `redroot build`, the rollup plugin and the stand-in for tsc.
import { createHash } from "node:crypto";
import ts from "typescript";
import { BUILD_DOMAIN, BUILD_GLOBAL } from "../../modules/tokenizer/build.js";
import { libraryName, portablePath } from "../package.js";
import type { Config } from "./config.js";
import { removeUnused } from "./constants.js";
import { FileContext, REMOVED, Rejection, type Rewriter } from "./context.js";
import { logRewriters } from "./log-calls.js";
import type { Problem } from "./problem.js";
import type { PlacedToken } from "./token-table.js";
import { tokenizeRewriters } from "./tokenize-calls.js";
import { traceRewriters } from "./trace-calls.js";
import { checkDropped, expandTry, rejectTry } from "./try.js";

const { factory } = ts;

/** By the `@redroot` tag on what is called. */
const REWRITERS: Partial<Record<string, Rewriter>> = {
  ...logRewriters,
  ...tokenizeRewriters,
  ...traceRewriters,
  TRY: rejectTry,
};

export interface TransformOptions {
  /** The app's folder. File paths in tokens are relative to it. */
  readonly root: string;
  readonly config: Config;
  onToken(token: PlacedToken): void;
  onProblem(problem: Problem): void;
}

/** Adds the statement by which a file says which tokens it was built with; see modules/tokenizer/build.ts. */
function stamp(file: ts.SourceFile, context: FileContext): ts.SourceFile {
  if (!context.tokens.length) return file;
  const entries = new Set(
    context.tokens.map(({ token, domain, text }) => JSON.stringify([token, domain, text])),
  );
  const digest = createHash("sha256")
    .update([...entries].sort().join())
    .digest("hex");
  const token = context.addToken(context.file, `${context.path} ${digest.slice(0, 16)}`, BUILD_DOMAIN);
  const list = factory.createPropertyAccessExpression(factory.createIdentifier("globalThis"), BUILD_GLOBAL);
  const before = factory.createBinaryExpression(
    list,
    ts.SyntaxKind.QuestionQuestionToken,
    factory.createStringLiteral(""),
  );
  const after = factory.createAdd(before, factory.createStringLiteral(token.toString(16).padStart(8, "0")));
  const statement = factory.createExpressionStatement(factory.createAssignment(list, after));
  return factory.updateSourceFile(file, [statement, ...file.statements]);
}

export function createTransformer(
  program: ts.Program,
  options: TransformOptions,
): ts.TransformerFactory<ts.SourceFile> {
  return (transformation) => (file) => {
    const library = libraryName(file.fileName);
    const context: FileContext = new FileContext(
      file,
      library ? `${library}.ts` : portablePath(options.root, file.fileName),
      program.getTypeChecker(),
      options.config,
      (node) => visit(node) as ts.Expression,
      () => factory.createTempVariable(transformation.hoistVariableDeclaration),
    );

    function rewriteCall(call: ts.CallExpression): ts.Expression | typeof REMOVED {
      const intrinsic = context.intrinsicOf(call.expression);
      const result = intrinsic && REWRITERS[intrinsic.name]?.(call, intrinsic, context);
      if (result === REMOVED) return result;
      return result ? ts.setSourceMapRange(result, call) : ts.visitEachChild(call, visit, transformation);
    }

    function rewrite(node: ts.Node): ts.VisitResult<ts.Node> {
      const expanded = expandTry(context, node);
      if (expanded) return expanded;
      if (ts.isExpressionStatement(node)) {
        if (options.config.checkDroppedStatus && !library) checkDropped(context, node);
        if (ts.isCallExpression(node.expression)) {
          const call = rewriteCall(node.expression);
          return call === REMOVED
            ? factory.createEmptyStatement()
            : factory.updateExpressionStatement(node, call);
        }
      }
      if (!ts.isCallExpression(node)) return ts.visitEachChild(node, visit, transformation);
      const call = rewriteCall(node);
      return call === REMOVED ? factory.createVoidZero() : call;
    }

    function visit(node: ts.Node): ts.VisitResult<ts.Node> {
      try {
        return rewrite(node);
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        options.onProblem(error.problem);
        return node;
      }
    }

    const rewritten = ts.visitEachChild(file, visit, transformation);
    const result = stamp(removeUnused(rewritten, context.constants.folded, transformation), context);
    context.tokens.forEach((token) => options.onToken(token));
    return result;
  };
}
