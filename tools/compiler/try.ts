// `const x = TRY(f())` becomes `t = f(); if (t is an error) return t; const x = t's value`.
import ts from "typescript";
import { STATUS_BITS, STATUS_MASK } from "../../modules/status/result.js";
import type { FileContext, Rewriter } from "./context.js";
import { hasBrand } from "./intrinsics.js";
import { choose, int32, isAccess, isNumber, unwrap } from "./syntax.js";
import type { Steps } from "./temporaries.js";

const { factory } = ts;

function asTry(context: FileContext, node: ts.Expression | undefined): ts.CallExpression | undefined {
  const call = node && unwrap(node);
  return call && ts.isCallExpression(call) && context.intrinsicOf(call.expression)?.name === "TRY"
    ? call
    : undefined;
}

/** The `R` of a Generator<T, R>, an Iterator<T, R>, an Iterable<T, R> or their kin. */
function resultOfGenerator(checker: ts.TypeChecker, type: ts.Type): ts.Type {
  const isIterator = /^(Async)?(Generator|Itera\w+)$/.test(type.symbol?.name ?? "");
  return (isIterator && checker.getTypeArguments(type as ts.TypeReference)[1]) || type;
}

/** What the enclosing function returns, or promises. Rejects a function that cannot return an error. */
function returnTypeAt(context: FileContext, call: ts.CallExpression): ts.Type {
  const { checker } = context;
  const owner = ts.findAncestor(call, (it) => ts.isFunctionLike(it) || ts.isClassStaticBlockDeclaration(it));
  if (!owner || !ts.isFunctionLike(owner) || ts.isConstructorDeclaration(owner) || ts.isSetAccessor(owner))
    context.reject(call, "TRY must be inside a function that can return a Status");
  const returned = checker.getSignatureFromDeclaration(owner)!.getReturnType();
  const isGenerator = "asteriskToken" in owner && owner.asteriskToken;
  const declared = isGenerator ? resultOfGenerator(checker, returned) : returned;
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

/** The statement that runs `steps` and may return early, and the value that is left if it does not. */
function expand(context: FileContext, call: ts.CallExpression, steps: Steps): [ts.Statement, ts.Expression] {
  const [operand, ...surplus] = context.argumentsOf(call, 1);
  const { checker } = context;
  const type = checker.getTypeAtLocation(operand);
  if ((checker.getAwaitedType(type) ?? type) !== type)
    context.reject(operand, "this is a promise; write TRY(await ...)");
  if (!context.isInert(call.expression)) steps.run(context.visit(call.expression));
  const keepsSize = hasBrand(returnTypeAt(context, call), "SizeBrand");
  const held = steps.hold(context.visit(operand));
  for (const node of surplus) steps.run(context.visit(node));
  const status = factory.createBitwiseAnd(held, int32(STATUS_MASK));
  const isWhole = factory.createStrictEquality(factory.createModulo(held, int32(1)), int32(0));
  const isError = [isNumber(held), status, isWhole].reduce(factory.createLogicalAnd);
  const exit = factory.createReturnStatement(keepsSize ? held : status);
  const size = factory.createUnsignedRightShift(held, int32(STATUS_BITS));
  return [
    ts.setTextRange(factory.createIfStatement(steps.before(isError), exit), call),
    choose(factory.createLogicalAnd(isNumber(held), isWhole), size, held),
  ];
}

/** Evaluates the object and the key of an assignment's target, which come before its right side. */
function holdTarget(context: FileContext, target: ts.Expression, steps: Steps): ts.Expression {
  const node = unwrap(target);
  if (!isAccess(node)) return context.visit(target);
  const isSuper = node.expression.kind === ts.SyntaxKind.SuperKeyword;
  const object = isSuper ? node.expression : steps.hold(context.visit(node.expression));
  return ts.isPropertyAccessExpression(node)
    ? factory.createPropertyAccessExpression(object, node.name)
    : factory.createElementAccessExpression(object, steps.hold(context.visit(node.argumentExpression)));
}

function expandAssignment(
  context: FileContext,
  node: ts.BinaryExpression,
  call: ts.CallExpression,
): ts.Statement[] {
  const steps = context.steps();
  const target = holdTarget(context, node.left, steps);
  // `x += TRY(f())` reads x before f can change it.
  const old = node.operatorToken.kind === ts.SyntaxKind.EqualsToken ? undefined : steps.hold(target);
  const [check, value] = expand(context, call, steps);
  const result = old ? factory.createBinaryExpression(old, node.operatorToken, value) : value;
  const assignment = factory.createExpressionStatement(factory.createAssignment(target, result));
  return [check, ts.setTextRange(assignment, node)];
}

function expandDeclarations(context: FileContext, list: ts.VariableDeclarationList): ts.Statement[] {
  return list.declarations.flatMap((it) => {
    const call = asTry(context, it.initializer);
    const [check, value] = call
      ? expand(context, call, context.steps())
      : [undefined, it.initializer && context.visit(it.initializer)];
    const single = factory.createVariableDeclarationList(
      [factory.updateVariableDeclaration(it, context.visit(it.name), undefined, undefined, value)],
      list.flags & ts.NodeFlags.BlockScoped,
    );
    return [check ?? [], ts.setTextRange(factory.createVariableStatement(undefined, single), it)].flat();
  });
}

/** What replaces a statement that uses TRY; undefined for any other. */
export function expandTry(context: FileContext, node: ts.Node): ts.VisitResult<ts.Statement> | undefined {
  if (ts.isVariableStatement(node)) {
    const hasTry = node.declarationList.declarations.some((it) => asTry(context, it.initializer));
    return hasTry ? expandDeclarations(context, node.declarationList) : undefined;
  }
  if (!ts.isExpressionStatement(node)) return undefined;
  const expression = unwrap(node.expression);
  const isAssignment = ts.isBinaryExpression(expression) && isAssigning(expression.operatorToken.kind);
  const call = asTry(context, isAssignment ? expression.right : expression);
  if (!call) return undefined;
  // A block, so that an `else` after it stays with the `if` that the author wrote.
  return factory.createBlock(
    isAssignment ? expandAssignment(context, expression, call) : [expand(context, call, context.steps())[0]],
  );
}

/** `=`, `+=` and the like; but not `??=`, `||=` and `&&=`, which do not always evaluate their right side. */
function isAssigning(operator: ts.SyntaxKind): boolean {
  const { FirstAssignment, LastAssignment } = ts.SyntaxKind;
  return (
    operator >= FirstAssignment && operator <= LastAssignment && !/[?|&]{2}/.test(ts.tokenToString(operator)!)
  );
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
