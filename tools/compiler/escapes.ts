// Finds where a logger, a tracer or one of their methods takes a type whose calls the compiler cannot see.
import ts from "typescript";
import { OWNERS } from "./callee.js";
import type { FileContext } from "./context.js";
import { intrinsicOfType } from "./intrinsics.js";
import { isAccess, memberName } from "./syntax.js";

/** Their calls work uncompiled, and leave no text. */
const HARMLESS = ["logger", "tracer", "tokenizer", "statusName", "StatusBrand", "SizeBrand"];

/** Whether calls through `target` reach something of `source`'s that would have been compiled. */
function hidesCalls(checker: ts.TypeChecker, source: ts.Type, given: ts.Type, isOwner: boolean): boolean {
  const target = (checker.getBaseConstraintOfType(given) ?? given).getNonNullableType();
  if (target.flags & ts.TypeFlags.Any) return true;
  if (intrinsicOfType(checker, target)) return false;
  if (target.isUnion()) return target.types.every((member) => hidesCalls(checker, source, member, isOwner));
  if (target.getCallSignatures().length) return true;
  const isCompiled = (it: ts.Symbol | undefined): boolean =>
    Boolean(it && intrinsicOfType(checker, checker.getTypeOfSymbol(it)));
  return (
    isOwner && target.getProperties().some((it) => isCompiled(source.getProperty(it.name)) && !isCompiled(it))
  );
}

/** Whether `node` is a value that is handed on. A cast to `any` says that the author means it. */
function isHandedOn(node: ts.Node): node is ts.Expression {
  const { parent } = node;
  if (!ts.isIdentifier(node) && !isAccess(node) && !ts.isCallExpression(node)) return false;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) return parent.expression !== node;
  if (ts.isAssertionExpression(parent)) return parent.type.kind !== ts.SyntaxKind.AnyKeyword;
  if (ts.isBinaryExpression(parent))
    return parent.right === node || parent.operatorToken.kind !== ts.SyntaxKind.EqualsToken;
  return (
    ("initializer" in parent && parent.initializer === node) ||
    (ts.isArrowFunction(parent) && parent.body === node) ||
    ts.isReturnStatement(parent) ||
    ts.isArrayLiteralExpression(parent) ||
    ts.isConditionalExpression(parent) ||
    ts.isParenthesizedExpression(parent) ||
    ts.isNonNullExpression(parent)
  );
}

/** TypeScript gives a pattern a type of `any`s, but its variables take the types of what is in them. */
function isDestructured(node: ts.Node): boolean {
  if (ts.isBinaryExpression(node.parent) && ts.isObjectLiteralExpression(node.parent.left)) return true;
  const owner = ts.findAncestor(
    node.parent,
    (it) =>
      (!ts.isExpression(it) && !ts.isObjectLiteralElement(it)) ||
      ts.isCallLikeExpression(it) ||
      ts.isAssertionExpression(it),
  );
  const isDeclared = owner && (ts.isVariableDeclaration(owner) || ts.isParameter(owner));
  return Boolean(isDeclared && !owner.type && !ts.isIdentifier(owner.name));
}

/** What to tell the author, if calls through the value of `node` will not be compiled. */
export function escapeAt(context: FileContext, node: ts.Node): string | undefined {
  const { checker } = context;
  const isBorrowed = isAccess(node) && ["call", "apply", "bind"].includes(memberName(node) ?? "");
  if (!isBorrowed && !isHandedOn(node)) return undefined;
  const value = isBorrowed ? (node as ts.AccessExpression).expression : node;
  const source = checker.getTypeAtLocation(value);
  const name = intrinsicOfType(checker, source)?.name;
  if (!name || HARMLESS.includes(name)) return undefined;
  const outcome = name === "TRY" ? "throw" : "are not tokenized, so their text stays in the firmware";
  if (isBorrowed) return `calls made with ${memberName(node as ts.AccessExpression)} ${outcome}`;
  const target = isDestructured(value) ? undefined : checker.getContextualType(value);
  const apparent = checker.getApparentType(source.getNonNullableType());
  if (!target || !hidesCalls(checker, apparent, target, OWNERS.includes(name))) return undefined;
  return `calls through the type ${checker.typeToString(target)} ${outcome}; keep Redroot's type, or write "as any" to allow it`;
}
