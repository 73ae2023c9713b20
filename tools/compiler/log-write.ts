// The code that a tokenized log call becomes.
import ts from "typescript";
import { LOG_GLOBAL } from "../../modules/log/global.js";
import { moduleToken, packMetadata } from "../../modules/log/metadata.js";
import { MAX_ARGS, TEMPLATE, packTypes } from "../../modules/tokenizer/arguments.js";
import { ArgType } from "../../modules/tokenizer/format.js";
import { hash } from "../../modules/tokenizer/hash.js";
import { calleeOf } from "./callee.js";
import type { FileContext } from "./context.js";
import { type LogCall, carriesLevel, metadataOf } from "./log-metadata.js";
import { type LoggerInfo, addModule, literal, tokenText } from "./log-site.js";
import type { Message } from "./message.js";
import { callMethod, choose, int32, member } from "./syntax.js";

const { factory } = ts;
/** How many arguments the ring's `write` takes; `writeAny` takes the rest. */
const MAX_SHORT_ARGS = 3;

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

/** A logger that is only expected to be of some module is tested, and if it is, logs as quickly as a known one. */
function writeFrom(
  context: FileContext,
  call: LogCall,
  from: LoggerInfo,
  message: Message,
  holder: () => ts.Expression,
): ts.Expression {
  const { node, level } = call;
  const asked = (): ts.Expression =>
    write(context, node, member(holder(), "module"), metadataOf(context, call, from, holder), message);
  if (from.module === undefined) return asked();
  addModule(context, node, from.module);
  const metadata = metadataOf(context, call, { ...from, isCertain: true }, holder);
  const known = write(context, node, from.module, metadata, message);
  if (from.isCertain) return known;
  const expected = packMetadata(
    carriesLevel(context, call) ? (level as number) : 0,
    0,
    from.flags,
    moduleToken(from.module),
  );
  return choose(factory.createStrictEquality(member(holder(), "defaults"), int32(expected)), known, asked());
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
  if (isDirect(context, call, from)) return writeFrom(context, call, from, message, holder);

  // The source evaluates every argument before it looks at any.
  const steps = context.steps();
  const flags = typeof call.flags === "object" ? steps.hold(context.visit(call.flags)) : call.flags;
  const interval = every && steps.hold(context.visit(every.interval));
  const args = message.args.map((arg) => steps.hold(arg));
  const logged = (): ts.Expression =>
    writeFrom(context, { ...call, flags }, from, { ...message, args }, holder);
  if (!every) return steps.before(logged());

  const { line, column } = context.placeOf(node);
  const limit = steps.hold(
    callMethod(LOG_GLOBAL, "limit", [int32(hash(`${context.path}:${line}:${column}`))]),
  );
  const counts = ["skipped", "perSecond"].slice(0, message.plan.types.length - args.length);
  args.push(...counts.map((name) => member(limit, name)));
  return steps.before(choose(callMethod(limit, every.rule, [interval!]), logged(), factory.createVoidZero()));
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
