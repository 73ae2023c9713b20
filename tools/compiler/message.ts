// Reads a call's format and arguments, for logs and for the tokenize functions alike.
import ts from "typescript";
import { TEMPLATE } from "../../modules/tokenizer/arguments.js";
import { ArgType, type Specifier, parseFormat } from "../../modules/tokenizer/format.js";
import { MessagePlan } from "../../modules/tokenizer/plan.js";
import type { FileContext } from "./context.js";
import { type NestedToken, nestedToken, withNames } from "./nested.js";
import { isConcatenation, unwrap } from "./syntax.js";
import { ableToWait, fits, kindOf, settled } from "./values.js";

export interface Message {
  readonly plan: MessagePlan;
  /** One for each of the plan's types, already transformed. */
  readonly args: ts.Expression[];
  /** The plan's `numbers`, with TEMPLATE if the encoder has a template's values to make text. */
  readonly numbers: number;
}

interface Draft {
  readonly plan: MessagePlan;
  readonly args: ts.Expression[];
  /** By the index of their argument, the names whose values are not known until run time. */
  readonly names: Map<number, NestedToken>;
}

const { NumberLike, BigIntLike, BooleanLike, Any, Never } = ts.TypeFlags;

/** `%s` takes anything. */
const ACCEPTED: Partial<Record<ArgType, { flags: ts.TypeFlags; name: string }>> = {
  [ArgType.INT32]: { flags: NumberLike | BooleanLike, name: "a number" },
  [ArgType.INT64]: { flags: NumberLike | BigIntLike, name: "a number or a bigint" },
  [ArgType.FLOAT]: { flags: NumberLike, name: "a number" },
};

function checkType(context: FileContext, node: ts.Expression, type: ArgType, what: string): void {
  const { checker } = context;
  const actual = checker.getTypeAtLocation(node);
  const accepted = ACCEPTED[type];
  if (!accepted || fits(checker, actual, accepted.flags | Any | Never)) return;
  const name = checker.typeToString(checker.getBaseTypeOfLiteralType(actual));
  const hint =
    type === ArgType.INT32 && fits(checker, actual, BigIntLike) ? "; a bigint needs ll, as in %lld" : "";
  context.reject(node, `${what} takes ${accepted.name}, but this is ${name}${hint}`);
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

/** Adds the argument of a name that the plan has just been given. */
function addName(context: FileContext, draft: Draft, nested: NestedToken): void {
  if (nested.lookUp) draft.names.set(draft.args.length, nested);
  draft.args.push(context.visit(nested.value));
}

function hasTemplate(wrapped: ts.Expression): boolean {
  const node = unwrap(wrapped);
  return isConcatenation(node)
    ? hasTemplate(node.left) || hasTemplate(node.right)
    : ts.isTemplateExpression(node);
}

function constantText(context: FileContext, node: ts.Expression): string {
  const text = context.constants.presumed(node);
  if (text !== undefined) return `${text}`;
  return context.reject(
    node,
    "the format must be constant; pass values as arguments, or use a template literal alone",
  );
}

/** A template's text and values, in order. */
function partsOf(context: FileContext, wrapped: ts.Expression): (string | ts.Expression)[] {
  const node = unwrap(wrapped);
  if (isConcatenation(node) && hasTemplate(node))
    return [...partsOf(context, node.left), ...partsOf(context, node.right)];
  if (!ts.isTemplateExpression(node)) return [constantText(context, node)];
  const spans = node.templateSpans.flatMap(({ expression, literal }) => {
    const constant = context.constants.of(expression);
    return [typeof constant === "string" ? constant : expression, literal.text];
  });
  return [node.head.text, ...spans];
}

/** Returns whether the encoder is left any value to make text. */
function addTemplate(context: FileContext, draft: Draft, format: ts.Expression, isDirect: boolean): boolean {
  const parts = partsOf(context, format);
  const values = parts.filter((part) => typeof part !== "string");
  const names = values.map((value) => nestedToken(context, value));
  const waiting = ableToWait(
    context,
    values.map((value, at) => names[at]?.value ?? value),
    isDirect,
  );
  let isAnyWaiting = false;
  for (const part of parts) {
    if (typeof part === "string") {
      draft.plan.addText(part);
      continue;
    }
    const nested = names[values.indexOf(part)];
    const kind = nested ?? kindOf(context, part);
    draft.plan.addValue(kind);
    if (nested) addName(context, draft, nested);
    else if (waiting.includes(part)) {
      draft.args.push(context.visit(part));
      isAnyWaiting = true;
    } else draft.args.push(settled(context, context.visit(part), kind));
  }
  return isAnyWaiting;
}

function addPrintf(
  context: FileContext,
  draft: Draft,
  format: ts.Expression,
  args: readonly ts.Expression[],
): void {
  const text = constantText(context, format);
  const whole = new MessagePlan().addPrintf(text);
  checkCount(context, format, args, whole.types.length);
  function addArgument(type: ArgType, what: string): void {
    const node = args[draft.args.length];
    checkType(context, node, type, what);
    draft.args.push(context.visit(node));
  }
  function addSpecifier(specifier: Specifier): void {
    const nested = specifier.source === "%s" && nestedToken(context, args[draft.args.length]);
    if (nested) {
      draft.plan.addValue(nested);
      return addName(context, draft, nested);
    }
    draft.plan.addPrintf(specifier.source);
    for (const amount of [specifier.width, specifier.precision])
      if (amount === "*") addArgument(ArgType.INT32, `the * of ${specifier.source}`);
    addArgument(specifier.type, specifier.source);
  }
  for (const part of parseFormat(text).parts) {
    if (typeof part === "string") draft.plan.addText(part);
    else addSpecifier(part);
  }
}

function addBraces(
  context: FileContext,
  draft: Draft,
  format: ts.Expression,
  args: readonly ts.Expression[],
): void {
  const { plan } = draft;
  const nested = args.map((node) => nestedToken(context, node));
  plan.addBraces(
    constantText(context, format),
    args.map((node, at) => nested[at] ?? kindOf(context, node)),
  );
  checkCount(context, format, args, plan.types.length);
  args.forEach((node, at) => {
    const isValue = plan.types[at] === ArgType.STRING || (plan.numbers >> at) & 1;
    if (nested[at] && plan.types[at] !== ArgType.STRING) return addName(context, draft, nested[at]);
    if (!isValue) checkType(context, node, plan.types[at], "this placeholder");
    draft.args.push(context.visit(node));
  });
}

export interface MessageOptions {
  readonly style: "printf" | "fmt";
  /** printf text to follow the format; the caller adds its arguments. */
  readonly suffix?: string;
  /** Whether the arguments always reach the encoder, and nothing else runs in between. */
  readonly isDirect?: boolean;
}

export function readMessage(
  context: FileContext,
  [format, ...args]: readonly ts.Expression[],
  { style, suffix = "", isDirect = false }: MessageOptions,
): Message {
  const draft: Draft = { plan: new MessagePlan(), args: [], names: new Map() };
  const { plan } = draft;
  let isTemplate = false;
  try {
    if (!args.length && hasTemplate(format)) isTemplate = addTemplate(context, draft, format, isDirect);
    else (style === "printf" ? addPrintf : addBraces)(context, draft, format, args);
    plan.addPrintf(suffix);
  } catch (error) {
    if (error instanceof SyntaxError) context.reject(format, error.message);
    throw error;
  }
  return {
    plan,
    args: withNames(context, draft.args, plan.numbers, draft.names),
    numbers: plan.numbers | (isTemplate ? TEMPLATE : 0),
  };
}
