// Small pieces of syntax, to read and to write. None names a global, which the app may have shadowed.
import ts from "typescript";

const { factory } = ts;

/** Parentheses or a type assertion. */
export function isWrapper(node: ts.Node): node is ts.Expression & { readonly expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node)
  );
}

export function unwrap(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

export function isConcatenation(node: ts.Node): node is ts.BinaryExpression {
  return ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken;
}

export function isAccess(node: ts.Node): node is ts.AccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

/** The name in `a.name` or `a["name"]`. */
export function memberName(node: ts.AccessExpression): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  return ts.isStringLiteralLike(node.argumentExpression) ? node.argumentExpression.text : undefined;
}

/** A numeric literal. Tokens are written signed, because XS keeps only int32 values in its short form. */
export function int32(value: number): ts.Expression {
  const literal = factory.createNumericLiteral(Math.abs(value | 0));
  return (value | 0) < 0 ? factory.createPrefixMinus(literal) : literal;
}

/** `object.name`. An object that is a string names one of Redroot's own globals. */
export function member(object: ts.Expression | string, name: string): ts.Expression {
  return factory.createPropertyAccessExpression(
    typeof object === "string" ? factory.createIdentifier(object) : object,
    name,
  );
}

export function callMethod(
  receiver: ts.Expression | string,
  method: string,
  args: readonly ts.Expression[],
): ts.Expression {
  return factory.createCallExpression(member(receiver, method), undefined, args);
}

export function choose(test: ts.Expression, yes: ts.Expression, no: ts.Expression): ts.Expression {
  return factory.createConditionalExpression(test, undefined, yes, undefined, no);
}

/** `(0, value)`, which neither passes a method its `this` nor lets a function take a variable's name. */
export function detached(value: ts.Expression): ts.Expression {
  return factory.createComma(int32(0), value);
}

/** A template of one value. */
export function asText(value: ts.Expression): ts.Expression {
  return factory.createTemplateExpression(factory.createTemplateHead(""), [
    factory.createTemplateSpan(value, factory.createTemplateTail("")),
  ]);
}

// These two spell out no type's name: in a module that "preload" names, each use of a string literal allocates.

export function isNumber(value: ts.Expression): ts.Expression {
  const { createStrictEquality, createTypeOfExpression } = factory;
  return createStrictEquality(createTypeOfExpression(value), createTypeOfExpression(int32(0)));
}

export function isString(value: ts.Expression): ts.Expression {
  const { createStrictEquality, createTypeOfExpression } = factory;
  return createStrictEquality(
    createTypeOfExpression(value),
    createTypeOfExpression(createTypeOfExpression(int32(0))),
  );
}
