// Reads a call's format and arguments, for logs and for the tokenize functions alike.
import ts from "typescript";
import { ArgType, type Specifier, parseFormat } from "../../modules/tokenizer/format.js";
import { MessagePlan, type ValueKind } from "../../modules/tokenizer/plan.js";
import { isConcatenation, unwrap } from "./constants.js";
import type { FileContext } from "./context.js";
import { nestedToken } from "./nested.js";

export interface Message {
  readonly plan: MessagePlan;
  /** One for each of the plan's types, already transformed. */
  readonly args: ts.Expression[];
}

const { NumberLike, BigIntLike, BooleanLike, StringLike, Null, Undefined } = ts.TypeFlags;

const ACCEPTED: Record<ArgType, { flags: ts.TypeFlags; name: string }> = {
  [ArgType.INT32]: { flags: NumberLike | BooleanLike, name: "a number" },
  [ArgType.INT64]: { flags: NumberLike | BigIntLike, name: "a number or a bigint" },
  [ArgType.FLOAT]: { flags: NumberLike, name: "a number" },
  [ArgType.STRING]: { flags: StringLike | Null | Undefined, name: "a string" },
};

function fits(checker: ts.TypeChecker, type: ts.Type, flags: ts.TypeFlags): boolean {
  const known = checker.getBaseConstraintOfType(type) ?? type;
  if (known.isUnion()) return known.types.every((member) => fits(checker, member, flags));
  if (known.isIntersection()) return known.types.some((part) => fits(checker, part, flags));
  return (known.flags & (flags | ts.TypeFlags.Any | ts.TypeFlags.Never)) !== 0;
}

/** `any` counts as a number: the message then finds its form at run time. */
function kindOf({ checker }: FileContext, node: ts.Expression): ValueKind {
  const type = checker.getTypeAtLocation(node).getNonNullableType();
  return fits(checker, type, NumberLike) ? "number" : fits(checker, type, BigIntLike) ? "bigint" : "other";
}

function checkType(context: FileContext, node: ts.Expression, type: ArgType, what: string): void {
  const { checker } = context;
  const actual = checker.getTypeAtLocation(node);
  if (fits(checker, actual, ACCEPTED[type].flags)) return;
  const name = checker.typeToString(checker.getBaseTypeOfLiteralType(actual));
  const hint =
    type === ArgType.INT32 && fits(checker, actual, BigIntLike) ? "; a bigint needs ll, as in %lld" : "";
  context.reject(node, `${what} takes ${ACCEPTED[type].name}, but this is ${name}${hint}`);
}

function checkCount(
  context: FileContext,
  format: ts.Expression,
  args: readonly ts.Expression[],
  count: number,
): void {
  if (args.length === count) return;
  const message = `the format takes ${count} argument${count === 1 ? "" : "s"}, but the call has ${args.length}`;
  context.reject(args[count] ?? format, message);
}

/** Adds a value that prints as JavaScript prints it. */
function addValue(context: FileContext, message: Message, node: ts.Expression): void {
  const nested = nestedToken(context, node);
  message.plan.addValue(nested ?? kindOf(context, node));
  message.args.push(nested ? context.visit(nested.value) : asValue(context, node));
}

/** `%s` sends null as NULL, where JavaScript prints "null". */
function asValue(context: FileContext, node: ts.Expression): ts.Expression {
  const { factory } = ts;
  const { checker } = context;
  const value = context.visit(node);
  const mayBeNull = checker.isTypeAssignableTo(checker.getNullType(), checker.getTypeAtLocation(node));
  if (!mayBeNull || kindOf(context, node) === "number") return value;
  const held = context.temporary();
  const isNull = factory.createStrictEquality(factory.createAssignment(held, value), factory.createNull());
  return factory.createConditionalExpression(
    isNull,
    undefined,
    factory.createStringLiteral("null"),
    undefined,
    held,
  );
}

function hasTemplate(wrapped: ts.Expression): boolean {
  const node = unwrap(wrapped);
  return isConcatenation(node)
    ? hasTemplate(node.left) || hasTemplate(node.right)
    : ts.isTemplateExpression(node);
}

function constantText(context: FileContext, node: ts.Expression): string {
  const text = context.constants.of(node);
  if (text !== undefined) return `${text}`;
  return context.reject(
    node,
    "the format must be constant; pass values as arguments, or use a template literal alone",
  );
}

function addTemplate(context: FileContext, message: Message, wrapped: ts.Expression): void {
  const node = unwrap(wrapped);
  if (isConcatenation(node) && hasTemplate(node)) {
    addTemplate(context, message, node.left);
    addTemplate(context, message, node.right);
  } else if (ts.isTemplateExpression(node)) {
    message.plan.addText(node.head.text);
    for (const { expression, literal } of node.templateSpans) {
      const constant = context.constants.of(expression);
      if (typeof constant === "string") message.plan.addText(constant);
      else addValue(context, message, expression);
      message.plan.addText(literal.text);
    }
  } else message.plan.addText(constantText(context, node));
}

function addPrintf(
  context: FileContext,
  message: Message,
  format: ts.Expression,
  args: readonly ts.Expression[],
): void {
  const text = constantText(context, format);
  const whole = new MessagePlan().addPrintf(text);
  checkCount(context, format, args, whole.types.length);
  function addArgument(type: ArgType, what: string): void {
    const node = args[message.args.length];
    checkType(context, node, type, what);
    message.args.push(context.visit(node));
  }
  function addSpecifier(specifier: Specifier): void {
    const nested = specifier.source === "%s" && nestedToken(context, args[message.args.length]);
    message.plan.addPrintf(nested ? nested.format : specifier.source);
    if (nested) return void message.args.push(context.visit(nested.value));
    for (const amount of [specifier.width, specifier.precision])
      if (amount === "*") addArgument(ArgType.INT32, `the * of ${specifier.source}`);
    addArgument(specifier.type, specifier.source);
  }
  for (const part of parseFormat(text).parts) {
    if (typeof part === "string") message.plan.addText(part);
    else addSpecifier(part);
  }
}

function addBraces(
  context: FileContext,
  message: Message,
  format: ts.Expression,
  args: readonly ts.Expression[],
): void {
  const { plan } = message;
  const nested = args.map((node) => nestedToken(context, node));
  plan.addBraces(
    constantText(context, format),
    args.map((node, at) => nested[at] ?? kindOf(context, node)),
  );
  checkCount(context, format, args, plan.types.length);
  args.forEach((node, at) => {
    const isValue = plan.types[at] === ArgType.STRING || (plan.numbers >> at) & 1;
    if (nested[at] && !isValue) return void message.args.push(context.visit(nested[at]!.value));
    if (!isValue) checkType(context, node, plan.types[at], "this placeholder");
    message.args.push(isValue ? asValue(context, node) : context.visit(node));
  });
}

/** `suffix` is printf text to follow the format; the caller adds its arguments. */
export function readMessage(
  context: FileContext,
  [format, ...args]: readonly ts.Expression[],
  style: "printf" | "fmt",
  suffix = "",
): Message {
  const message: Message = { plan: new MessagePlan(), args: [] };
  try {
    if (!args.length && hasTemplate(format)) addTemplate(context, message, format);
    else (style === "printf" ? addPrintf : addBraces)(context, message, format, args);
    message.plan.addPrintf(suffix);
  } catch (error) {
    if (error instanceof SyntaxError) context.reject(format, error.message);
    throw error;
  }
  return message;
}
