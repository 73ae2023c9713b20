import { relative } from "node:path";
import ts from "typescript";
import { hash } from "../../modules/tokenizer/hash.js";
import type { Config } from "./config.js";
import { Constants } from "./constants.js";
import { type Intrinsic, intrinsicOfType, tagOf } from "./intrinsics.js";
import { Origins, Trust } from "./origins.js";
import type { Problem } from "./problem.js";
import type { Survey } from "./survey.js";
import { isAccess, unwrap } from "./syntax.js";
import { Steps, type Temporaries } from "./temporaries.js";
import type { PlacedToken } from "./token-table.js";

/** Replaces a call. Returning undefined keeps it, and REMOVED leaves nothing of it. */
export type Rewriter = (
  call: ts.CallExpression,
  intrinsic: Intrinsic,
  context: FileContext,
) => ts.Expression | typeof REMOVED | undefined;

interface Visit {
  (node: ts.Expression): ts.Expression;
  (node: ts.BindingName): ts.BindingName;
}

export const REMOVED = Symbol("removed");

/** Abandons one call, so that the rest of the file is still checked. */
export class Rejection extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export function placeIn(file: ts.SourceFile, position: number): Omit<Problem, "message"> {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: relative(process.cwd(), file.fileName), line: line + 1, column: character + 1 };
}

/** What a rewriter can ask about the file it is in, and what it adds to. */
export class FileContext {
  readonly tokens: PlacedToken[] = [];
  readonly origins: Origins;
  readonly constants: Constants;

  constructor(
    readonly file: ts.SourceFile,
    /** The file's path as tokens spell it. */
    readonly path: string,
    readonly checker: ts.TypeChecker,
    readonly config: Config,
    /** Transforms an expression that the rewritten call keeps. */
    readonly visit: Visit,
    readonly temporaries: Temporaries,
    /** Reads the whole app, so it is asked only where a call needs it. */
    readonly survey: () => Survey,
    readonly warn: (node: ts.Node, message: string) => void,
  ) {
    this.origins = new Origins(checker);
    this.constants = new Constants(checker, this.origins);
  }

  intrinsicOf(node: ts.Expression): Intrinsic | undefined {
    return intrinsicOfType(this.checker, this.checker.getTypeAtLocation(node));
  }

  /** Whether `node` is, beyond doubt, the function of Redroot's that has this tag. */
  isFunction(node: ts.Expression, tag: string): boolean {
    const { node: declaration, path, trust } = this.origins.of(node);
    const name =
      trust === Trust.CERTAIN && !path.length && ts.isFunctionDeclaration(declaration) && declaration.name;
    return Boolean(name && tagOf(this.checker.getSymbolAtLocation(name)) === tag);
  }

  steps(): Steps {
    return new Steps(this.temporaries);
  }

  placeOf(node: ts.Node): Omit<Problem, "message"> {
    const file = node.getSourceFile() ?? this.file;
    return placeIn(file, node.getStart(file));
  }

  reject(node: ts.Node, message: string): never {
    throw new Rejection({ ...this.placeOf(node), message });
  }

  /** Puts a text in the database, and returns its token. */
  addToken(node: ts.Node, text: string, domain = "", token = hash(text)): number {
    this.tokens.push({ token: token >>> 0, domain, text, place: this.placeOf(node) });
    return token >>> 0;
  }

  /** The call's arguments, of which there must be at least `least`, none of them spread. */
  argumentsOf(call: ts.CallExpression, least: number): readonly ts.Expression[] {
    const spread = call.arguments.find(ts.isSpreadElement);
    if (spread)
      this.reject(spread, "arguments cannot be spread here, because they are checked at build time");
    if (call.arguments.length < least)
      this.reject(call, `expected at least ${least} argument${least > 1 ? "s" : ""}`);
    return call.arguments;
  }

  /** Whether evaluating `node` can be left out: it is a name, or a member of a module or of a frozen table. */
  isInert(wrapped: ts.Expression): boolean {
    const node = unwrap(wrapped);
    if (ts.isIdentifier(node) || ts.isLiteralExpression(node)) return true;
    if (!isAccess(node) || !this.isInert(node.expression)) return false;
    const isPrivate = ts.isPropertyAccessExpression(node) && ts.isPrivateIdentifier(node.name);
    const origin = this.origins.of(node);
    return !isPrivate && origin.trust === Trust.CERTAIN && !origin.path.length && origin.node !== node;
  }
}
