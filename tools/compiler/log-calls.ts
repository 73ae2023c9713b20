// `log.info("Battery %d mV", mv)` becomes `__redrootLog.write(METADATA, TOKEN, TYPES, mv)`.
import ts from "typescript";
import { EVERY_DURATION_SUFFIX, EVERY_N_SUFFIX } from "../../modules/log/rate-limit.js";
import { calleeOf, staysAsWritten, withHolder } from "./callee.js";
import { type FileContext, REMOVED, type Rewriter } from "./context.js";
import type { Intrinsic } from "./intrinsics.js";
import { type LogCall, type Operand, clamped } from "./log-metadata.js";
import {
  ALL_LEVELS,
  type LoggerInfo,
  addModule,
  checkNoField,
  isLevelKept,
  keptLevels,
  loggerOf,
} from "./log-site.js";
import { isDirect, tokenized } from "./log-write.js";
import { readMessage } from "./message.js";
import { Trust } from "./origins.js";
import { choose, int32, member } from "./syntax.js";

const { factory } = ts;

function operand(context: FileContext, node: ts.Expression): Operand {
  const value = context.constants.of(node);
  return typeof value === "number" ? value : node;
}

/** The flags by which `enableIf` judges a call. */
function flagsToJudge(context: FileContext, { flags }: LogCall, from: LoggerInfo): number {
  const value = typeof flags === "object" ? context.constants.of(flags, Trust.NONE) : (flags ?? from.flags);
  if (typeof value === "number" || !context.config.log?.enableIf) return Number(value);
  return context.reject(flags as ts.Expression, "flags must be constant for log.enableIf to judge");
}

function rewrite(context: FileContext, intrinsic: Intrinsic, call: LogCall): ReturnType<Rewriter> {
  const { node, level, every } = call;
  const from = loggerOf(context, node, intrinsic);
  const suffix = every && (every.rule === "everyN" ? EVERY_N_SUFFIX : EVERY_DURATION_SUFFIX);
  // A call that is filtered out is still checked, but its nested tokens are not needed.
  const tokenCount = context.tokens.length;
  const direct = isDirect(context, call, from);
  const message = readMessage(context, call.message, { style: "printf", suffix, isDirect: direct });
  checkNoField(context, call.message[0], `${message.plan.format} ${from.module}`);
  const kept = keptLevels(context, from.module, flagsToJudge(context, call, from));
  const isKept = isLevelKept(kept, level);
  const isText =
    !isKept || context.config.log?.tokenize === false || staysAsWritten(context, node, intrinsic);
  if (isText) context.tokens.length = tokenCount;
  if (!isKept) return REMOVED;
  const isFiltered = typeof level !== "number" && kept !== ALL_LEVELS;
  if (isText && !isFiltered) return undefined;

  const { method } = calleeOf(context, node);
  function build(holder: () => ts.Expression): ts.Expression {
    if (typeof level === "number") return tokenized(context, call, from, message, holder);
    const steps = context.steps();
    const held = context.temporaries.take();
    steps.run(factory.createAssignment(held, context.visit(level)));
    const logged = isText
      ? factory.createCallExpression(method ? member(holder(), method) : holder(), undefined, [
          held,
          ...node.arguments.slice(1).map((it) => context.visit(it)),
        ])
      : tokenized(context, { ...call, level: held }, from, message, holder);
    const isLetThrough = factory.createBitwiseAnd(
      factory.createRightShift(int32(kept), clamped(held)),
      int32(1),
    );
    return steps.before(isFiltered ? choose(isLetThrough, logged, factory.createVoidZero()) : logged);
  }
  return withHolder(context, node, build, direct || !method);
}

/** Gives a logger the `log.flags` setting, for the calls that ask it at run time. */
function withUsualFlags(context: FileContext, node: ts.CallExpression): ts.Expression | undefined {
  const flags = context.config.log?.flags;
  if (!flags) return undefined;
  const [name = factory.createVoidZero(), options, ...surplus] = context
    .argumentsOf(node, 0)
    .map((it) => context.visit(it));
  const merged = factory.createObjectLiteralExpression([
    factory.createPropertyAssignment("flags", int32(flags)),
    ...(options ? [factory.createSpreadAssignment(options)] : []),
  ]);
  return factory.updateCallExpression(node, context.visit(node.expression), undefined, [
    name,
    merged,
    ...surplus,
  ]);
}

export const logRewriters: Record<string, Rewriter> = {
  logger(node, _, context) {
    // A logger may be handed to code that knows its module only by token.
    const module = node.arguments[0] && context.constants.of(node.arguments[0], Trust.NONE);
    if (typeof module === "string") addModule(context, node, module);
    return withUsualFlags(context, node);
  },
  logAtLevel(node, intrinsic, context) {
    const [, level] = intrinsic.settings;
    if (typeof level !== "number")
      return context.reject(node, "this call's level is not known; use log(level, flags, ...)");
    return rewrite(context, intrinsic, { node, level, message: context.argumentsOf(node, 1) });
  },
  log(node, intrinsic, context) {
    const [level, flags, ...message] = context.argumentsOf(node, 3);
    return rewrite(context, intrinsic, {
      node,
      level: operand(context, level),
      flags: operand(context, flags),
      message,
    });
  },
  logEvery(node, intrinsic, context) {
    const [, rule] = intrinsic.settings;
    if (typeof rule !== "string") return context.reject(node, "call everyN or everyNDuration by name");
    const [level, interval, ...message] = context.argumentsOf(node, 3);
    return rewrite(context, intrinsic, {
      node,
      level: operand(context, level),
      message,
      every: { rule, interval },
    });
  },
};
