// `const x = TRY(f())` becomes `t = f(); if (t is an error) return t; const x = t's value`.
import ts from "typescript";
import { STATUS_BITS, STATUS_MASK } from "../../modules/status/result.js";
import { Status } from "../../modules/status/status.js";
import { unwrap } from "./constants.js";
import { type FileContext, type Rewriter, callMethod, hasBrand, int32 } from "./context.js";

const { factory } = ts;

function asTry(context: FileContext, node: ts.Expression | undefined): ts.CallExpression | undefined {
  const call = node && unwrap(node);
  return call && ts.isCallExpression(call) && context.intrinsicOf(call.expression)?.name === "TRY"
    ? call
    : undefined;
}

/** What the enclosing function returns, or promises. Rejects a function that cannot return an error. */
function returnTypeAt(context: FileContext, call: ts.CallExpression): ts.Type {
  const { checker } = context;
  const owner = ts.findAncestor(call, (it) => ts.isFunctionLike(it) || ts.isClassStaticBlockDeclaration(it));
  if (!owner || !ts.isFunctionLike(owner) || ts.isConstructorDeclaration(owner) || ts.isSetAccessor(owner))
    context.reject(call, "TRY must be inside a function that can return a Status");
  const declared = checker.getSignatureFromDeclaration(owner)!.getReturnType();
  const type = checker.getAwaitedType(declared) ?? declared;
  const isUntyped =
    type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown) || /\.m?js$/.test(context.file.fileName);
  const isLiteral = !owner.type && checker.isTypeAssignableTo(type, checker.getNumberType());
  if (!isUntyped && !isLiteral && !hasBrand(type, "StatusBrand"))
    context.reject(
      call,
      `TRY returns a Status, but this function returns ${checker.typeToString(type)}; declare it Status, StatusWithSize or Result`,
    );
  return type;
}

/** The statements that return early, and the value that is left if they do not. */
function expand(context: FileContext, call: ts.CallExpression): [ts.Statement, ts.Expression] {
  const [operand] = context.argumentsOf(call, 1);
  const { checker } = context;
  const type = checker.getTypeAtLocation(operand);
  if ((checker.getAwaitedType(type) ?? type) !== type)
    context.reject(operand, "this is a promise; write TRY(await ...)");
  const keepsSize = hasBrand(returnTypeAt(context, call), "SizeBrand");
  const held = context.temporary();
  // Not `typeof`, whose string would be copied to the heap at each use in a module that "preload" names.
  const isNumber = (value: ts.Expression): ts.Expression => callMethod("Number", "isInteger", [value]);
  const status = factory.createBitwiseAnd(held, int32(STATUS_MASK));
  const isError = factory.createLogicalAnd(
    isNumber(factory.createAssignment(held, context.visit(operand))),
    factory.createStrictInequality(status, int32(Status.OK)),
  );
  const check = factory.createIfStatement(isError, factory.createReturnStatement(keepsSize ? held : status));
  const size = factory.createUnsignedRightShift(held, int32(STATUS_BITS));
  return [
    ts.setTextRange(check, call),
    factory.createConditionalExpression(isNumber(held), undefined, size, undefined, held),
  ];
}

/** The statements that replace one that uses TRY; undefined for any other. */
export function expandTry(context: FileContext, node: ts.Node): ts.Statement[] | undefined {
  if (ts.isExpressionStatement(node)) {
    const { expression } = node;
    const isAssignment = ts.isBinaryExpression(expression) && isAssigning(expression.operatorToken.kind);
    const call = asTry(context, isAssignment ? expression.right : expression);
    if (!call) return undefined;
    const [check, value] = expand(context, call);
    if (!isAssignment) return [check];
    const assignment = factory.updateBinaryExpression(
      expression,
      context.visit(expression.left),
      expression.operatorToken,
      value,
    );
    return [check, factory.updateExpressionStatement(node, assignment)];
  }
  if (!ts.isVariableStatement(node)) return undefined;
  const { declarations, flags } = node.declarationList;
  if (!declarations.some((it) => asTry(context, it.initializer))) return undefined;
  return declarations.flatMap((it) => {
    const call = asTry(context, it.initializer);
    const [check, value] = call
      ? expand(context, call)
      : [undefined, it.initializer && context.visit(it.initializer)];
    const list = factory.createVariableDeclarationList(
      [factory.updateVariableDeclaration(it, it.name, undefined, undefined, value)],
      flags & ts.NodeFlags.BlockScoped,
    );
    return [check ?? [], ts.setTextRange(factory.createVariableStatement(undefined, list), it)].flat();
  });
}

/** `=` and `+=`; the likes of `??=` would not always evaluate their right side. */
function isAssigning(operator: ts.SyntaxKind): boolean {
  return operator === ts.SyntaxKind.EqualsToken || operator === ts.SyntaxKind.PlusEqualsToken;
}

/** Reached only by a TRY that `expandTry` did not take. */
export const rejectTry: Rewriter = (call, _, context) =>
  context.reject(
    call,
    "TRY must be a whole statement, or the whole right side of a declaration or an assignment",
  );

/** The `checkDroppedStatus` setting. */
export function checkDropped(context: FileContext, { expression }: ts.ExpressionStatement): void {
  const value = unwrap(expression);
  const call = ts.isAwaitExpression(value) ? unwrap(value.expression) : value;
  if (!ts.isCallExpression(call)) return;
  const type = context.checker.getTypeAtLocation(value);
  if (hasBrand(context.checker.getAwaitedType(type) ?? type, "StatusBrand"))
    context.reject(expression, "this status is dropped; handle it, or pass it to TRY or ignoreError");
}
