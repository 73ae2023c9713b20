// A log call's metadata word, as far as it is known now and then at run time.
import ts from "typescript";
import { FLAGS_MASK, FLAGS_SHIFT, LEVEL_MASK, MODULE_SHIFT } from "../../modules/log/metadata.js";
import { moduleToken, packMetadata } from "../../modules/log/metadata.js";
import { calleeOf } from "./callee.js";
import type { FileContext } from "./context.js";
import type { LoggerInfo } from "./log-site.js";
import { choose, int32, member } from "./syntax.js";

const { factory } = ts;

/** A number that is known now, or the expression that gives it at run time. */
export type Operand = number | ts.Expression;

export interface LogCall {
  readonly node: ts.CallExpression;
  /** The level that the method's type has, or else the argument. */
  readonly level: Operand;
  /** Undefined for a call that takes its logger's. */
  readonly flags?: Operand;
  /** The format and its arguments. */
  readonly message: readonly ts.Expression[];
  readonly every?: { readonly rule: string; readonly interval: ts.Expression };
}

/** `packMetadata`'s saturation. It stores the number back, so that a `valueOf` runs once. */
export function clamped(held: ts.Expression): ts.Expression {
  const number = factory.createAssignment(held, factory.createPrefixPlus(held));
  const positive = choose(factory.createGreaterThan(held, int32(0)), held, int32(0));
  return choose(factory.createGreaterThan(number, int32(LEVEL_MASK)), int32(LEVEL_MASK), positive);
}

/** Whether what is called is a method such as `INF`, apart from its logger. It may not be the one that its type says. */
export function carriesLevel(context: FileContext, { node, message }: LogCall): boolean {
  return node.arguments[0] === message[0] && !calleeOf(context, node).method;
}

/** `call` has its run-time level and flags in temporaries. */
export function metadataOf(
  context: FileContext,
  call: LogCall,
  from: LoggerInfo,
  holder: () => ts.Expression,
): ts.Expression {
  const { node, level, flags = from.isCertain ? from.flags : undefined } = call;
  const asksLevel = !from.isCertain && carriesLevel(context, call);
  const known = (value: Operand | undefined): number => (typeof value === "number" ? value : 0);
  const module = from.isCertain ? moduleToken(from.module!) : 0;
  const parts = [
    int32(packMetadata(asksLevel ? 0 : known(level), context.placeOf(node).line!, known(flags), module)),
  ];
  if (!from.isCertain)
    parts.push(factory.createLeftShift(member(holder(), "moduleToken"), int32(MODULE_SHIFT)));
  if (typeof level !== "number") parts.push(clamped(level));
  if (typeof flags === "object")
    parts.push(
      factory.createLeftShift(factory.createBitwiseAnd(flags, int32(FLAGS_MASK)), int32(FLAGS_SHIFT)),
    );
  if (flags === undefined) {
    const defaults = member(holder(), "defaults");
    const { QuestionQuestionToken } = ts.SyntaxKind;
    parts.push(
      asksLevel
        ? factory.createBinaryExpression(defaults, QuestionQuestionToken, int32(known(level)))
        : defaults,
    );
  }
  return parts.reduce(factory.createBitwiseOr);
}
