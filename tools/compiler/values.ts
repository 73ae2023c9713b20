// The values of a template or of `{}`, which print as JavaScript prints them whatever their types say.
import ts from "typescript";
import type { ValueKind } from "../../modules/tokenizer/plan.js";
import type { FileContext } from "./context.js";
import { isConst } from "./origins.js";
import { asText, choose, isNumber, isString, unwrap } from "./syntax.js";

const { NumberLike, BigIntLike, Any, Never } = ts.TypeFlags;

/** Whether every value of the type has one of `flags`. */
export function fits(checker: ts.TypeChecker, type: ts.Type, flags: ts.TypeFlags): boolean {
  const known = checker.getBaseConstraintOfType(type) ?? type;
  if (known.isUnion()) return known.types.every((member) => fits(checker, member, flags));
  if (known.isIntersection()) return known.types.some((part) => fits(checker, part, flags));
  return (known.flags & flags) !== 0;
}

/** `any` counts as a number: the message then finds its form at run time. */
export function kindOf({ checker }: FileContext, node: ts.Expression): ValueKind {
  const type = checker.getTypeAtLocation(node).getNonNullableType();
  if (fits(checker, type, NumberLike | Any | Never)) return "number";
  return fits(checker, type, BigIntLike) ? "bigint" : "other";
}

/** Whether the value is a primitive by its syntax alone, so that making it text runs no code. */
function isPrimitive(context: FileContext, wrapped: ts.Expression): boolean {
  const node = unwrap(wrapped);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return true;
  if (ts.isBinaryExpression(node))
    return /^([-+*/%&|^]|\*\*|<<|>>>?|[<>]=?|[!=]==?)$/.test(node.operatorToken.getText());
  return context.constants.of(node) !== undefined;
}

/** Whether reading the value runs no code, and no other function can change it. */
function isSteady(context: FileContext, wrapped: ts.Expression): boolean {
  const node = unwrap(wrapped);
  if (context.constants.of(node) !== undefined) return true;
  const declaration = ts.isIdentifier(node) && context.origins.symbolOf(node)?.valueDeclaration;
  if (!declaration) return false;
  if (isConst(declaration)) return true;
  const owner = ts.findAncestor(declaration.parent, hasOwnTurn) ?? declaration.getSourceFile();
  function isShared(it: ts.Node, isInside: boolean): boolean | undefined {
    if (ts.isIdentifier(it)) return isInside && it.text === (node as ts.Identifier).text;
    return ts.forEachChild(it, (child) => isShared(child, isInside || hasOwnTurn(child)));
  }
  return owner.getSourceFile() === context.file && !isShared(owner, false);
}

function hasOwnTurn(node: ts.Node): boolean {
  return ts.isFunctionLike(node) || ts.isClassLike(node);
}

/**
 * A template makes each value text before it evaluates the next, and the encoder only after the last. Gives
 * the values for which no program could tell the difference. `isDirect` is as in MessageOptions.
 */
export function ableToWait(
  context: FileContext,
  values: readonly ts.Expression[],
  isDirect: boolean,
): ts.Expression[] {
  let first = isDirect ? values.length - 1 : values.length;
  while (isDirect && first > 0 && isSteady(context, values[first])) first--;
  return values.filter((value, at) => at >= first || isPrimitive(context, value));
}

/** Makes `value` text on the spot, unless it is what `kind` expects, which saves an allocation. */
export function settled(context: FileContext, value: ts.Expression, kind: ValueKind): ts.Expression {
  const steps = context.steps();
  const held = steps.hold(value);
  return steps.before(choose((kind === "number" ? isNumber : isString)(held), held, asText(held)));
}
