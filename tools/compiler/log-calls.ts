// `log.info("Battery %d mV", mv)` becomes `__redrootLog.write(METADATA, TOKEN, TYPES, mv)`.
import ts from "typescript";
import { LOG_GLOBAL } from "../../modules/log/global.js";
import {
  FIELD_SEPARATOR,
  FIELD_START,
  FLAGS_MASK,
  FLAGS_SHIFT,
  LEVEL_MASK,
} from "../../modules/log/metadata.js";
import { MODULE_DOMAIN, MODULE_SHIFT, moduleToken, packMetadata } from "../../modules/log/metadata.js";
import { EVERY_DURATION_SUFFIX, EVERY_N_SUFFIX } from "../../modules/log/rate-limit.js";
import { packTypes } from "../../modules/tokenizer/arguments.js";
import { hash } from "../../modules/tokenizer/hash.js";
import { LEVEL_NAMES } from "./config.js";
import { type FileContext, REMOVED, type Rewriter, callMethod, int32 } from "./context.js";
import { type Message, readMessage } from "./message.js";

const { factory } = ts;
/** How many arguments the ring's `write` takes; `writeAny` takes the rest. */
const MAX_SHORT_ARGS = 3;
const FIELD = new RegExp(`${FIELD_START}[A-Za-z]\\w*${FIELD_SEPARATOR}`);
const ALL_LEVELS = (1 << (LEVEL_MASK + 1)) - 1;

/** A number that is known now, or the expression that gives it at run time. */
type Operand = number | ts.Expression;

interface LogCall {
  readonly node: ts.CallExpression;
  /** Undefined where the logger's type does not say. */
  readonly module: string | undefined;
  readonly level: Operand;
  readonly flags: Operand;
  /** The format and its arguments. */
  readonly message: readonly ts.Expression[];
  readonly every?: { readonly rule: string; readonly interval: ts.Expression };
}

function operand(context: FileContext, node: ts.Expression): Operand {
  const value = context.constants.of(node);
  return typeof value === "number" ? value : node;
}

/** A bit for each level at which the settings keep this call. */
function keptLevels(context: FileContext, { module, flags }: LogCall): number {
  const { level = "debug", modules = {}, enableIf } = context.config.log ?? {};
  const name = module !== undefined && Object.hasOwn(modules, module) ? modules[module] : level;
  const least = name === "debug" ? 0 : LEVEL_NAMES[name];
  if (enableIf && typeof flags !== "number")
    context.reject(flags, "flags must be constant for log.enableIf to judge");
  let kept = 0;
  for (let each = least; each <= LEVEL_MASK; each++)
    if (enableIf?.(each, flags as number, module) ?? true) kept |= 1 << each;
  return kept;
}

function metadataOf(
  context: FileContext,
  call: LogCall,
  level: Operand,
  receiver: ts.Expression,
): ts.Expression {
  const { node, module, flags } = call;
  const known = (value: Operand): number => (typeof value === "number" ? value : 0);
  const line = context.placeOf(node).line!;
  const parts = [int32(packMetadata(known(level), line, known(flags), moduleToken(module ?? "")))];
  if (typeof level !== "number") parts.push(level);
  if (typeof flags !== "number")
    parts.push(
      factory.createLeftShift(
        factory.createBitwiseAnd(context.visit(flags), int32(FLAGS_MASK)),
        int32(FLAGS_SHIFT),
      ),
    );
  if (module === undefined)
    parts.push(
      factory.createLeftShift(
        factory.createPropertyAccessExpression(receiver, "moduleToken"),
        int32(MODULE_SHIFT),
      ),
    );
  return parts.reduce(factory.createBitwiseOr);
}

/** The whole text is a printf format, the module and the file included. */
function literal(text: string): string {
  return text.replaceAll("%", "%%");
}

function addModule(context: FileContext, node: ts.Node, module: string): void {
  if (module) context.addToken(node, module, MODULE_DOMAIN, moduleToken(module));
}

function write(
  context: FileContext,
  { node, module }: LogCall,
  metadata: ts.Expression,
  { plan, args }: Message,
): ts.Expression {
  function tokenOf(msg: string): ts.Expression {
    const fields = Object.entries({
      msg,
      module: module && literal(module),
      file: literal(context.path),
    }).filter(([, value]) => value !== undefined);
    return int32(
      context.addToken(
        node,
        fields.map(([key, value]) => FIELD_START + key + FIELD_SEPARATOR + value).join(""),
      ),
    );
  }
  addModule(context, node, module ?? "");
  const [token, types] = [tokenOf(plan.format), int32(packTypes(plan.types))];
  if (!plan.numbers && args.length <= MAX_SHORT_ARGS)
    return callMethod(LOG_GLOBAL, "write", [metadata, token, types, ...args]);
  const textToken = plan.numbers ? tokenOf(plan.textFormat) : int32(0);
  return callMethod(LOG_GLOBAL, "writeAny", [
    metadata,
    token,
    textToken,
    int32(plan.numbers),
    types,
    ...args,
  ]);
}

/** The test that a rate-limited call must pass. It adds the counts to the message's arguments. */
function rateLimit(context: FileContext, { node, every }: LogCall, { plan, args }: Message): ts.Expression {
  const { line, column } = context.placeOf(node);
  const limit = context.temporary();
  const counts = ["skipped", "perSecond"].slice(0, plan.types.length - args.length);
  args.push(...counts.map((name) => factory.createPropertyAccessExpression(limit, name)));
  const find = callMethod(LOG_GLOBAL, "limit", [int32(hash(`${context.path}:${line}:${column}`))]);
  return callMethod(factory.createAssignment(limit, find), every!.rule, [context.visit(every!.interval)]);
}

function rewrite(context: FileContext, call: LogCall): ReturnType<Rewriter> {
  const suffix = call.every && (call.every.rule === "everyN" ? EVERY_N_SUFFIX : EVERY_DURATION_SUFFIX);
  // A call that is filtered out is still checked, but its nested tokens are not needed.
  const tokenCount = context.tokens.length;
  const message = readMessage(context, call.message, "printf", suffix);
  const field = FIELD.exec(`${message.plan.format} ${call.module}`);
  if (field)
    context.reject(call.message[0], `a decoder would take "${field[0]}" for the end of this log's text`);
  const kept = keptLevels(context, call);
  const isKept = typeof call.level === "number" ? (kept >> packMetadata(call.level, 0, 0, 0)) & 1 : kept;
  const isText = context.config.log?.tokenize === false;
  if (!isKept || isText) context.tokens.length = tokenCount;
  if (!isKept) return REMOVED;

  const tests: ts.Expression[] = [];
  let { level } = call;
  if (typeof level !== "number") {
    const held = context.temporary();
    const clamped = callMethod("Math", "max", [
      callMethod("Math", "min", [context.visit(level), int32(LEVEL_MASK)]),
      int32(0),
    ]);
    const bit = factory.createLeftShift(int32(1), factory.createAssignment(held, clamped));
    tests.push(factory.createBitwiseAnd(bit, int32(kept)));
    level = held;
  }
  if (isText) {
    if (typeof level === "number" || kept === ALL_LEVELS) return undefined;
    const rest = call.node.arguments.slice(1).map(context.visit);
    const text = factory.updateCallExpression(call.node, context.visit(call.node.expression), undefined, [
      level,
      ...rest,
    ]);
    return factory.createLogicalAnd(tests[0], text);
  }
  if (call.every) tests.push(rateLimit(context, call, message));
  return context.withReceiver(call.node, (receiver) =>
    [...tests, write(context, call, metadataOf(context, call, level, receiver), message)].reduce(
      factory.createLogicalAnd,
    ),
  );
}

export const logRewriters: Record<string, Rewriter> = {
  logger(node, _, context) {
    // A logger may be handed to code that knows its module only by token.
    const module = node.arguments[0] && context.constants.of(node.arguments[0]);
    if (typeof module === "string") addModule(context, node, module);
    return undefined;
  },
  logAtLevel(node, { settings: [module, level] }, context) {
    if (typeof level !== "number")
      return context.reject(node, "this call's level is not known; use log(level, flags, ...)");
    return rewrite(context, {
      node,
      module: module as string | undefined,
      level,
      flags: 0,
      message: context.argumentsOf(node, 1),
    });
  },
  log(node, { settings: [module] }, context) {
    const [level, flags, ...message] = context.argumentsOf(node, 3);
    return rewrite(context, {
      node,
      module: module as string | undefined,
      level: operand(context, level),
      flags: operand(context, flags),
      message,
    });
  },
  logEvery(node, { settings: [module, rule] }, context) {
    if (typeof rule !== "string") return context.reject(node, "call everyN or everyNDuration by name");
    const [level, interval, ...message] = context.argumentsOf(node, 3);
    return rewrite(context, {
      node,
      module: module as string | undefined,
      level: operand(context, level),
      flags: 0,
      message,
      every: { rule, interval },
    });
  },
};
