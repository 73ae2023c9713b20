import ts from "typescript";

type Constant = string | number;

const OPERATORS: Partial<Record<ts.SyntaxKind, (a: number, b: number) => number>> = {
  [ts.SyntaxKind.BarToken]: (a, b) => a | b,
  [ts.SyntaxKind.AmpersandToken]: (a, b) => a & b,
  [ts.SyntaxKind.LessThanLessThanToken]: (a, b) => a << b,
  [ts.SyntaxKind.PlusToken]: (a, b) => a + b,
};

/** An expression without the parentheses and type assertions around it. */
export function unwrap(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node);
  return isWrapper ? unwrap(node.expression) : node;
}

export function isConcatenation(node: ts.Node): node is ts.BinaryExpression {
  return ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken;
}

/** Works out strings and numbers at build time. */
export class Constants {
  /** The string constants that were read. Their declarations can go if nothing else uses them. */
  readonly folded = new Set<ts.VariableDeclaration>();
  readonly #evaluating = new Set<ts.Node>();

  constructor(private readonly checker: ts.TypeChecker) {}

  /** The value of an expression, or undefined if it is not known until run time. */
  of(wrapped: ts.Expression): Constant | undefined {
    const node = unwrap(wrapped);
    if (ts.isStringLiteralLike(node)) return node.text;
    if (ts.isNumericLiteral(node)) return Number(node.text);
    if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) return this.#named(node);
    if (ts.isTemplateExpression(node)) {
      const values = node.templateSpans.map((span) => this.of(span.expression));
      if (values.includes(undefined)) return undefined;
      return node.head.text + node.templateSpans.map((span, at) => values[at] + span.literal.text).join("");
    }
    if (!ts.isBinaryExpression(node)) return undefined;
    const [left, right] = [this.of(node.left), this.of(node.right)];
    if (left === undefined || right === undefined) return undefined;
    if (typeof left === "number" && typeof right === "number")
      return OPERATORS[node.operatorToken.kind]?.(left, right);
    return isConcatenation(node) ? `${left}${right}` : undefined;
  }

  /** The symbol that a name stands for, through imports. */
  symbolOf(node: ts.Node): ts.Symbol | undefined {
    const symbol = this.checker.getSymbolAtLocation(node);
    return symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  #named(node: ts.Identifier | ts.PropertyAccessExpression): Constant | undefined {
    const symbol = this.symbolOf(node);
    if (!symbol || ts.isOptionalChain(node)) return undefined;
    const declaration = symbol.valueDeclaration;
    if (declaration && ts.isVariableDeclaration(declaration) && declaration.initializer) {
      if (!(ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const) || this.#evaluating.has(declaration))
        return undefined;
      this.#evaluating.add(declaration);
      const value = this.of(declaration.initializer);
      this.#evaluating.delete(declaration);
      if (typeof value === "string") this.folded.add(declaration);
      return value;
    }
    // A property of a call's result is not folded, since the call would go with it.
    if (ts.isPropertyAccessExpression(node) && !this.symbolOf(node.expression)) return undefined;
    // The declared type, not the narrowed one, which a closure can make untrue.
    const type = this.checker.getTypeOfSymbol(symbol);
    const literal = type.isIntersection() ? type.types[0] : type;
    return literal.isStringLiteral() || literal.isNumberLiteral() ? literal.value : undefined;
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
    const isLocal = ts.isVariableStatement(node) && !node.modifiers;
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
