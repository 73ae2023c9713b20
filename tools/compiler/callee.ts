// Keeps what evaluating a call's callee did, once the call itself is gone.
import ts from "typescript";
import type { FileContext } from "./context.js";
import { type Intrinsic, intrinsicOfType, tagOf } from "./intrinsics.js";
import { type Origin, Trust } from "./origins.js";
import { familyOf, isAlike } from "./survey.js";
import { choose, isAccess, member, memberName, unwrap } from "./syntax.js";

const { factory } = ts;

/** The tags of the objects whose methods are compiled. */
export const OWNERS: readonly (string | undefined)[] = ["log", "Tracer", "Tokenizer"];
const MAKERS = ["logger", "tracer", "tokenizer"];

export interface Callee {
  /** The logger, tracer or tokenizer whose method is called; for a method apart from its object, the method. */
  readonly holder: ts.Expression;
  /** Undefined if the holder is what is called. */
  readonly method: string | undefined;
}

export function calleeOf(context: FileContext, call: ts.CallExpression): Callee {
  const callee = unwrap(call.expression);
  if (isAccess(callee) && OWNERS.includes(context.intrinsicOf(callee.expression)?.name)) {
    const method = memberName(callee);
    // A subtype may have members of its own, which can be anything.
    const declaration = context.checker
      .getTypeAtLocation(callee.expression)
      .getNonNullableType()
      .getApparentProperties()
      .find(({ name }) => name === method)?.declarations?.[0];
    const owner = declaration && context.checker.getTypeAtLocation(declaration.parent);
    if (owner && OWNERS.includes(tagOf(owner.symbol))) return { holder: callee.expression, method };
  }
  return { holder: call.expression, method: undefined };
}

/** The call of Redroot's function `maker` that made a value, if it is one. */
export function makerOf(
  context: FileContext,
  { node }: Origin,
  maker: string,
): ts.CallExpression | undefined {
  return ts.isCallExpression(node) && context.isFunction(node.expression, maker) ? node : undefined;
}

/** The call of `maker` that made a value, if that is beyond doubt. */
export function certainMakerOf(
  context: FileContext,
  origin: Origin,
  maker: string,
): ts.CallExpression | undefined {
  return origin.trust === Trust.CERTAIN ? makerOf(context, origin, maker) : undefined;
}

/** What is called, if the call can be followed to `maker` beyond doubt. Its type may say otherwise. */
export function actualOf(
  context: FileContext,
  call: ts.CallExpression,
  maker: string,
): Intrinsic | undefined {
  const { checker } = context;
  const { holder, method } = calleeOf(context, call);
  const origin = context.origins.of(holder);
  const made = certainMakerOf(context, origin, maker);
  let type: ts.Type | undefined = made && checker.getTypeAtLocation(made);
  for (const key of [...origin.path, method ?? []].flat()) {
    const property: ts.Symbol | undefined = type?.getProperty(key);
    type = property && checker.getTypeOfSymbol(property);
  }
  return type && intrinsicOfType(checker, type);
}

/**
 * Whether a call that has been read must stay as it is written: only a type says what its text is, or it may
 * reach a mock, which needs that text.
 */
export function staysAsWritten(context: FileContext, call: ts.CallExpression, typed: Intrinsic): boolean {
  if (context.constants.guess) return true;
  const family = familyOf(typed)!;
  const actual = actualOf(context, call, family);
  if (actual && isAlike(actual, typed)) return false;
  const { mocks, reported } = context.survey();
  const mock = mocks.get(family);
  if (mock && !reported.has(family))
    context.warn(
      mock,
      `this is not the ${family} that its type says, so calls that might reach it keep their text`,
    );
  if (mock) reported.add(family);
  return mock !== undefined;
}

/** Whether more links of the same `?.` chain follow. */
export function isContinued(node: ts.Node): boolean {
  const { parent } = node;
  if (!ts.isOptionalChain(parent) || parent.expression !== node) return false;
  return ts.isNonNullExpression(parent) ? isContinued(parent) : !parent.questionDotToken;
}

/**
 * Builds a replacement for a call that still evaluates its holder first, throws if that is null, and obeys
 * `?.`. `build` gets a function that gives the holder, to use as often as it likes. `isRead`
 * says that what it builds reads a member of the holder at the moment when the source would have thrown.
 */
export function withHolder(
  context: FileContext,
  call: ts.CallExpression,
  build: (holder: () => ts.Expression) => ts.Expression,
  isRead = false,
): ts.Expression {
  const { holder, method } = calleeOf(context, call);
  const origin = context.origins.of(holder);
  const isMade = ts.isFunctionDeclaration(origin.node) || MAKERS.some((it) => makerOf(context, origin, it));
  const isSound = isMade && origin.trust === Trust.CERTAIN;
  if (isSound && context.isInert(holder)) return build(() => context.visit(holder));

  const link = method === undefined ? call : (unwrap(call.expression) as ts.AccessExpression);
  const mayStop: boolean = ts.isOptionalChain(call);
  const isChecked = mayStop && link.questionDotToken !== undefined;
  const isInChain = mayStop && ts.isOptionalChain(holder);
  let value = context.visit(holder);
  // In `a?.log.info()`, a missing `a` ends the chain but a missing `log` throws. One more link tells them apart.
  if (isInChain && !isChecked) {
    const self = factory.createPropertyAccessChain(value, undefined, "valueOf");
    value = factory.createCallChain(self, undefined, undefined, []);
  }
  const steps = context.steps();
  const held = steps.hold(value);
  if (isChecked || isInChain) {
    const isAbsent = factory.createEquality(held, factory.createNull());
    const orNothing = (result: ts.Expression): ts.Expression =>
      steps.before(choose(isAbsent, factory.createVoidZero(), result));
    const result = build(() => held);
    if (!isContinued(call)) return orNothing(result);
    // The rest of the chain is skipped for a missing holder, but not for a result that is undefined.
    const boxed = orNothing(factory.createArrayLiteralExpression([result]));
    const questionDot = factory.createToken(ts.SyntaxKind.QuestionDotToken);
    return factory.createCallChain(
      factory.createPropertyAccessChain(boxed, questionDot, "pop"),
      undefined,
      undefined,
      [],
    );
  }
  if (!isSound && !isRead) steps.run(member(held, "module"));
  return steps.before(build(() => held));
}
