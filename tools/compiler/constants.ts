import ts from "typescript";
import { PACKAGE_ROOT, portablePath } from "../package.js";
import { type Origins, Trust } from "./origins.js";
import { isAccess, isConcatenation, memberName, unwrap } from "./syntax.js";

type Constant = string | number;

const OPERATORS: Partial<Record<ts.SyntaxKind, (a: number, b: number) => number>> = {
  [ts.SyntaxKind.BarToken]: (a, b) => a | b,
  [ts.SyntaxKind.AmpersandToken]: (a, b) => a & b,
  [ts.SyntaxKind.LessThanLessThanToken]: (a, b) => a << b,
  [ts.SyntaxKind.PlusToken]: (a, b) => a + b,
};

/** A name, or members of one. A member of anything else is not folded, since a call might go with it. */
function isPath(wrapped: ts.Expression): boolean {
  const node = unwrap(wrapped);
  if (isAccess(node)) {
    // A private field is known whatever its object is, so that must not be a getter's result.
    const name = memberName(node);
    return (
      name !== undefined &&
      isPath(node.expression) &&
      !(name.startsWith("#") && isAccess(unwrap(node.expression)))
    );
  }
  return ts.isIdentifier(node) || node.kind === ts.SyntaxKind.ThisKeyword;
}

/** Works out strings and numbers at build time. */
export class Constants {
  /** The string constants that were read. Their declarations can go if nothing else uses them. */
  readonly folded = new Set<ts.VariableDeclaration>();
  /** The last expression whose value `presumed` had to take on trust. */
  guess: ts.Expression | undefined;
  readonly #evaluating = new Set<ts.Node>();

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly origins: Origins,
  ) {}

  /** The value of an expression, or undefined if it is not known until run time. Trust.NONE believes types. */
  of(wrapped: ts.Expression, least: Trust = Trust.CERTAIN): Constant | undefined {
    const node = unwrap(wrapped);
    if (ts.isStringLiteralLike(node)) return node.text;
    if (ts.isNumericLiteral(node)) return Number(node.text);
    if (isPath(node)) return this.#named(node, least) ?? (least ? undefined : this.#typed(node));
    if (ts.isTemplateExpression(node)) {
      const values = node.templateSpans.map((span) => this.of(span.expression, least));
      if (values.includes(undefined)) return undefined;
      return node.head.text + node.templateSpans.map((span, at) => values[at] + span.literal.text).join("");
    }
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken) {
      const value = this.of(node.operand, least);
      return typeof value === "number" ? -value : undefined;
    }
    if (!ts.isBinaryExpression(node)) return undefined;
    const [left, right] = [this.of(node.left, least), this.of(node.right, least)];
    if (left === undefined || right === undefined) return undefined;
    if (typeof left === "number" && typeof right === "number")
      return OPERATORS[node.operatorToken.kind]?.(left, right);
    return isConcatenation(node) ? `${left}${right}` : undefined;
  }

  /** For what has to be constant, such as a format. Where only a type says what it is, this sets `guess`. */
  presumed(node: ts.Expression): Constant | undefined {
    const value = this.of(node, Trust.READONLY);
    if (value !== undefined) return value;
    const guessed = this.of(node, Trust.NONE);
    if (guessed !== undefined) this.guess = node;
    return guessed;
  }

  /** Gives what `read` returns and its `guess`, apart from those of the calls inside it and around it. */
  guessing<T>(read: () => T): [T, ts.Expression | undefined] {
    const outer = this.guess;
    this.guess = undefined;
    try {
      return [read(), this.guess];
    } finally {
      this.guess = outer;
    }
  }

  #named(use: ts.Expression, least: Trust): Constant | undefined {
    const { node, path, trust, via } = this.origins.of(use);
    // A package's user may see Redroot's frozen tables only as declarations.
    const isOurs = portablePath(PACKAGE_ROOT, node.getSourceFile().fileName).startsWith("dist/");
    if (trust < (least || Trust.READONLY) || this.#evaluating.has(node)) return undefined;
    if (isOurs && ts.isVariableDeclaration(node)) return this.#typed(use);
    if (path.length) return undefined;
    if (ts.isEnumMember(node)) return this.checker.getConstantValue(node);
    if (!ts.isExpression(node) || isPath(node)) return undefined;
    this.#evaluating.add(node);
    const value = this.of(node, least);
    this.#evaluating.delete(node);
    if (typeof value === "string")
      for (const it of via)
        if (isPath(it.initializer!) || unwrap(it.initializer!) === node) this.folded.add(it);
    return value;
  }

  #typed(node: ts.Expression): Constant | undefined {
    const symbol = this.origins.symbolOf(node);
    // The declared type, not the narrowed one.
    const type = symbol && this.checker.getTypeOfSymbol(symbol);
    const literal = type?.isIntersection() ? type.types[0] : type;
    return literal?.isStringLiteral() || literal?.isNumberLiteral() ? literal.value : undefined;
  }
}

/** Removes the declarations of folded constants that nothing names any more, so their text does not ship. */
export function removeUnused(
  file: ts.SourceFile,
  folded: ReadonlySet<ts.Node>,
  context: ts.TransformationContext,
): ts.SourceFile {
  if (!folded.size) return file;
  const uses = new Map<string, number>();
  (function count(node: ts.Node): void {
    if (ts.isIdentifier(node)) uses.set(node.text, (uses.get(node.text) ?? 0) + 1);
    ts.forEachChild(node, count);
  })(file);

  let didRemove = false;
  function visit(node: ts.Node): ts.Node {
    const isLocal =
      ts.isVariableStatement(node) && !node.modifiers && node.declarationList.flags & ts.NodeFlags.Const;
    const isUnused = (it: ts.VariableDeclaration): boolean =>
      folded.has(ts.getOriginalNode(it)) && uses.get((it.name as ts.Identifier).text) === 1;
    if (!isLocal || !node.declarationList.declarations.some(isUnused))
      return ts.visitEachChild(node, visit, context);
    didRemove = true;
    const kept = node.declarationList.declarations.filter((it) => !isUnused(it));
    if (!kept.length) return ts.factory.createNotEmittedStatement(node);
    return ts.factory.updateVariableStatement(
      node,
      undefined,
      ts.factory.updateVariableDeclarationList(node.declarationList, kept),
    );
  }
  const result = ts.visitEachChild(file, visit, context);
  return didRemove ? removeUnused(result, folded, context) : file;
}
