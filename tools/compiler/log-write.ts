// The code that a tokenized log call becomes.
import ts from "typescript";
import { LOG_GLOBAL } from "../../modules/log/global.js";
import { FLAGS_MASK, FLAGS_SHIFT, LEVEL_MASK, MODULE_SHIFT } from "../../modules/log/metadata.js";
import { moduleToken, packMetadata } from "../../modules/log/metadata.js";
import { MAX_ARGS, TEMPLATE, packTypes } from "../../modules/tokenizer/arguments.js";
import { ArgType } from "../../modules/tokenizer/format.js";
import { hash } from "../../modules/tokenizer/hash.js";
import { calleeOf } from "./callee.js";
import type { FileContext } from "./context.js";
import { type LoggerInfo, addModule, literal, tokenText } from "./log-site.js";
import type { Message } from "./message.js";
import { callMethod, choose, int32, member } from "./syntax.js";

const { factory } = ts;
/** How many arguments the ring's `write` takes; `writeAny` takes the rest. */
const MAX_SHORT_ARGS = 3;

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

/** `call` has its run-time level and flags in temporaries. */
function metadataOf(
  context: FileContext,
  call: LogCall,
  from: LoggerInfo,
  holder: () => ts.Expression,
): ts.Expression {
  const { node, level, flags = from.isCertain ? from.flags : undefined } = call;
  // A method apart from its logger may not be the one that its type says.
  const asksLevel =
    !from.isCertain && node.arguments[0] === call.message[0] && !calleeOf(context, node).method;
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

/** A `module` that is an expression travels as the first argument, where a full message cannot cut it. */
function write(
  context: FileContext,
  node: ts.Node,
  module: string | ts.Expression,
  metadata: ts.Expression,
  { plan, args, numbers }: Message,
): ts.Expression {
  // With no room for the name, the metadata's module token has to do.
  const sent = typeof module !== "string" && args.length < MAX_ARGS ? [module] : [];
  function tokenOf(msg: string): ts.Expression {
    const named = typeof module === "string" ? literal(module) : undefined;
    const text = tokenText(context, node, sent.length ? { module: "%s", msg } : { msg, module: named });
    return int32(context.addToken(node, text));
  }
  const token = tokenOf(plan.format);
  const rest = [int32(packTypes([...sent.map(() => ArgType.STRING), ...plan.types])), ...sent, ...args];
  if (!numbers && sent.length + args.length <= MAX_SHORT_ARGS)
    return callMethod(LOG_GLOBAL, "write", [metadata, token, ...rest]);
  const textToken = plan.numbers ? tokenOf(plan.textFormat) : int32(0);
  const marks = (plan.numbers << sent.length) | (numbers & TEMPLATE);
  return callMethod(LOG_GLOBAL, "writeAny", [metadata, token, textToken, int32(marks), ...rest]);
}

/** Everything after the level, which is already held. */
export function tokenized(
  context: FileContext,
  call: LogCall,
  from: LoggerInfo,
  message: Message,
  holder: () => ts.Expression,
): ts.Expression {
  const { node, every } = call;
  const module = from.isCertain ? from.module! : member(holder(), "module");
  if (from.isCertain) addModule(context, node, from.module!);
  if (isDirect(context, call, from))
    return write(context, node, module, metadataOf(context, call, from, holder), message);

  // The source evaluates every argument before it looks at any.
  const steps = context.steps();
  const flags = typeof call.flags === "object" ? steps.hold(context.visit(call.flags)) : call.flags;
  const interval = every && steps.hold(context.visit(every.interval));
  const args = message.args.map((arg) => steps.hold(arg));
  const metadata = metadataOf(context, { ...call, flags }, from, holder);
  if (!every) return steps.before(write(context, node, module, metadata, { ...message, args }));

  const { line, column } = context.placeOf(node);
  const limit = steps.hold(
    callMethod(LOG_GLOBAL, "limit", [int32(hash(`${context.path}:${line}:${column}`))]),
  );
  const counts = ["skipped", "perSecond"].slice(0, message.plan.types.length - args.length);
  args.push(...counts.map((name) => member(limit, name)));
  const logged = write(context, node, module, metadata, { ...message, args });
  return steps.before(choose(callMethod(limit, every.rule, [interval!]), logged, factory.createVoidZero()));
}

/** Whether the call is one `write`, whose arguments need no temporaries. */
export function isDirect(
  context: FileContext,
  { node, level, flags, every }: LogCall,
  from: LoggerInfo,
): boolean {
  // A call of null throws only after its arguments.
  const isCallable = from.isCertain || calleeOf(context, node).method !== undefined;
  return isCallable && typeof level === "number" && typeof flags !== "object" && !every;
}
