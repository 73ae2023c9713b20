// `trace.start("read")` becomes `__redrootTrace.event?.(TOKEN, DETAILS)`, which does nothing while tracing is off.
import ts from "typescript";
import { COUNTER_FORMAT, type EventKind, siteText } from "../../modules/trace/format.js";
import { TRACE_GLOBAL } from "../../modules/trace/global.js";
import { scopeSites } from "../../modules/trace/site.js";
import { calleeOf, staysAsWritten, withHolder } from "./callee.js";
import { type FileContext, REMOVED, type Rewriter } from "./context.js";
import type { Intrinsic } from "./intrinsics.js";
import { callMethod, detached, int32, isAccess, member, unwrap } from "./syntax.js";
import { checked, constantText, eventOf, optionsOf, present } from "./trace-event.js";
import { TraceModule } from "./trace-module.js";
import { Events, type Reading } from "./trace-operands.js";

const { factory } = ts;

/** Reads a label and what follows it. */
function readingOf(
  context: FileContext,
  kind: EventKind,
  module: TraceModule,
  [label, ...rest]: readonly ts.Expression[],
): Reading {
  return {
    options: optionsOf(context, rest),
    literal: rest[0],
    eventOf: (options) => eventOf(context, kind, module.name, label, options),
  };
}

function raise(
  context: FileContext,
  node: ts.CallExpression,
  intrinsic: Intrinsic,
  module: TraceModule,
  reading: Reading,
): ReturnType<Rewriter> {
  const { id, data } = reading.eventOf(reading.options);
  if (!module.isCompiledIn) return REMOVED;
  const events = new Events(context, node, reading, [id, data]);
  const call = withHolder(context, node, (holder) => {
    const token = events.select(({ site }) => {
      module.add(site);
      return module.token(site, holder);
    });
    const args = [events.steps.before(token), events.select(({ site }) => module.details(site, holder))];
    if (id || data) args.push(id ? events.value(id) : int32(0));
    if (data) args.push(events.value(data));
    const questionDot = factory.createToken(ts.SyntaxKind.QuestionDotToken);
    return factory.createCallChain(member(TRACE_GLOBAL, "event"), questionDot, undefined, args);
  });
  return staysAsWritten(context, node, intrinsic) ? undefined : call;
}

/** Rewrites `scope` or `wrap` to the tracer's `method`, or when compiled out, to what `bare` makes of the body. */
function scoped(method: string, bare: (body: ts.Expression) => ts.Expression): Rewriter {
  return (node, intrinsic, context) => {
    const module = new TraceModule(context, node, intrinsic);
    const [label, body, group] = context.argumentsOf(node, 2);
    const groupText = present(context, group) && constantText(context, group, "a scope's group");
    const sites = scopeSites(module.name, constantText(context, label, "a scope's label"), groupText);
    checked(context, label, () => sites.map(siteText));
    const value = context.visit(body);
    if (!module.isCompiledIn) {
      // No name is left for a type to be wrong about.
      context.constants.guess = undefined;
      return withHolder(context, node, () => bare(isAccess(unwrap(body)) ? detached(value) : value));
    }
    if (!calleeOf(context, node).method) context.reject(node, "call scope and wrap on their tracer");
    sites.forEach((site) => module.add(site));
    if (staysAsWritten(context, node, intrinsic)) return undefined;
    function build(holder: () => ts.Expression): ts.Expression {
      const tokens = sites.map((site) => module.token(site, holder));
      return callMethod(holder(), method, [value, module.details(sites[0], holder), ...tokens]);
    }
    return withHolder(context, node, build, true);
  };
}

export const traceRewriters: Record<string, Rewriter> = {
  tracer(node, _, context) {
    // Compiled calls do not use their tracer, so it can go, and its name with it, if nothing else does.
    const isConstant = node.arguments.every((argument) => context.constants.of(argument) !== undefined);
    if (isConstant && ts.isVariableDeclaration(node.parent) && ts.isIdentifier(node.parent.name))
      context.constants.folded.add(node.parent);
    return undefined;
  },
  traceEvent(node, intrinsic, context) {
    const kind = intrinsic.settings[1] as EventKind | undefined;
    if (!kind) return context.reject(node, "call instant, start or end by name");
    const args = context.argumentsOf(node, 1);
    const module = new TraceModule(context, node, intrinsic);
    return raise(context, node, intrinsic, module, readingOf(context, kind, module, args));
  },
  traceCounter(node, intrinsic, context) {
    const [label, data, group] = context.argumentsOf(node, 2);
    const module = new TraceModule(context, node, intrinsic);
    return raise(context, node, intrinsic, module, {
      options: { data, group: present(context, group) },
      eventOf: (options) => eventOf(context, "instant", module.name, label, options, COUNTER_FORMAT),
    });
  },
  traceRef(node, intrinsic, context) {
    const [kindNode, ...args] = context.argumentsOf(node, 2);
    const kind = constantText(context, kindNode, "an event's kind") as EventKind;
    const module = new TraceModule(context, node, intrinsic);
    const events = new Events(context, node, readingOf(context, kind, module, args), []);
    const token = withHolder(context, node, (holder) =>
      events.steps.before(
        events.select(({ site }) => module.token(site, holder, factory.createNumericLiteral)),
      ),
    );
    return staysAsWritten(context, node, intrinsic) ? undefined : token;
  },
  traceScope: scoped("runScope", (body) => factory.createCallExpression(body, undefined, [])),
  traceWrap: scoped("wrapInScope", (body) => body),
};
