// The one transformer behind `redroot sim`, `redroot build`, the rollup plugin and the stand-in for tsc.
import { createHash } from "node:crypto";
import ts from "typescript";
import { BUILD_DOMAIN, BUILD_GLOBAL } from "../../modules/tokenizer/build.js";
import { libraryName, portablePath } from "../package.js";
import { isContinued } from "./callee.js";
import type { Config } from "./config.js";
import { removeUnused } from "./constants.js";
import { FileContext, REMOVED, Rejection, type Rewriter } from "./context.js";
import { escapeAt } from "./escapes.js";
import { hexdumpOf, rewriteHexdump } from "./hexdump-calls.js";
import { logRewriters } from "./log-calls.js";
import type { Problem } from "./problem.js";
import { Survey } from "./survey.js";
import { Temporaries } from "./temporaries.js";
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
  logHexdump: rewriteHexdump,
  TRY: rejectTry,
};

export interface TransformOptions {
  /** The app's folder. File paths in tokens are relative to it. */
  readonly root: string;
  readonly config: Config;
  /** Gives a program of all the app's files, where the one that is being compiled has only some. */
  wholeApp?(): ts.Program;
  onToken(token: PlacedToken): void;
  onProblem(problem: Problem): void;
  /** Gets the places whose calls work, but keep their text. Without it, they are not looked for. */
  onWarning?(warning: Problem): void;
}

/** Adds the statement by which a file says which tokens it was built with; see modules/tokenizer/build.ts. */
function stamp(file: ts.SourceFile, context: FileContext): ts.SourceFile {
  // A file that has its own `globalThis` cannot reach the global, and goes without.
  const global = context.checker.resolveName(
    "globalThis",
    context.file,
    ts.SymbolFlags.Value | ts.SymbolFlags.Alias,
    true,
  );
  if (!context.tokens.length || global) return file;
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
    const temporaries = new Temporaries(transformation);
    const context: FileContext = new FileContext(
      file,
      library ? `${library}.ts` : portablePath(options.root, file.fileName),
      program.getTypeChecker(),
      options.config,
      (node: ts.Node) => visit(node) as ts.Identifier,
      temporaries,
      () => Survey.of(options.wholeApp?.() ?? program),
      warn,
    );

    // A node may be visited twice, when its call is read and then left as it is.
    const reported = new Set<string>();
    function report(problem: Problem, tell: ((problem: Problem) => void) | undefined): void {
      if (!reported.has(JSON.stringify(problem))) tell?.(problem);
      reported.add(JSON.stringify(problem));
    }
    function warn(node: ts.Node, message: string | undefined): void {
      if (message) report({ ...context.placeOf(node), message }, options.onWarning);
    }

    function rewriteCall(call: ts.CallExpression): ts.Expression | typeof REMOVED {
      const intrinsic = context.intrinsicOf(call.expression) ?? hexdumpOf(context, call.expression);
      const rewriter = intrinsic && REWRITERS[intrinsic.name];
      if (!rewriter) return visitChildren(call);
      const [result, guess] = context.constants.guessing(() => rewriter(call, intrinsic, context));
      if (result === REMOVED) return result;
      if (guess)
        warn(guess, "only its type says that this is constant, so the call keeps its text; make it a const");
      return result ? ts.setSourceMapRange(result, call) : visitChildren(call);
    }

    function visitChildren<T extends ts.Node>(node: T): T {
      return ts.visitEachChild(node, visit, transformation);
    }

    function rewrite(node: ts.Node): ts.VisitResult<ts.Node> {
      if (options.onWarning && !library) warn(node, escapeAt(context, node));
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
      if (!ts.isCallExpression(node)) return visitChildren(node);
      const call = rewriteCall(node);
      if (call !== REMOVED) return call;
      // What is left of a `?.` chain goes with its call.
      const nothing = factory.createVoidZero();
      const questionDot = factory.createToken(ts.SyntaxKind.QuestionDotToken);
      return isContinued(node) ? factory.createCallChain(nothing, questionDot, undefined, []) : nothing;
    }

    function visit(node: ts.Node): ts.VisitResult<ts.Node> {
      try {
        return temporaries.within(node, () => rewrite(node));
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        report(error.problem, options.onProblem);
        return node;
      }
    }

    const rewritten = ts.visitEachChild(file, visit, transformation);
    const result = stamp(removeUnused(rewritten, context.constants.folded, transformation), context);
    context.tokens.forEach((token) => options.onToken(token));
    return result;
  };
}
