// `trace.start("read")` becomes `__redrootTrace.event?.(TOKEN, DETAILS)`, which does nothing while tracing is off.
import ts from "typescript";
import {
  COUNTER_FORMAT,
  type EventKind,
  type EventSite,
  TRACE_DOMAIN,
  siteText,
} from "../../modules/trace/format.js";
import { TRACE_GLOBAL } from "../../modules/trace/global.js";
import { detailsOf, scopeSites, tokenOf } from "../../modules/trace/site.js";
import { calleeOf, withHolder } from "./callee.js";
import { type FileContext, REMOVED, type Rewriter } from "./context.js";
import type { Intrinsic } from "./intrinsics.js";
import { detached, int32, isAccess, member, unwrap } from "./syntax.js";
import { checked, constantText, eventOf, optionsOf, present } from "./trace-event.js";
import { Events, type Reading } from "./trace-operands.js";

const { factory } = ts;

function moduleOf(context: FileContext, node: ts.Node, { settings: [module] }: Intrinsic): string {
  if (typeof module === "string") return module;
  return context.reject(
    node,
    `this tracer's module is not known at build time; give it a type such as Tracer<"IMU">`,
  );
}

function isCompiledIn(context: FileContext, module: string): boolean {
  const { enabled = true, modules = {} } = context.config.trace ?? {};
  return Object.hasOwn(modules, module) ? modules[module] : enabled;
}

function addSite(context: FileContext, node: ts.Node, site: EventSite): number {
  return context.addToken(node, siteText(site), TRACE_DOMAIN);
}

function raise(context: FileContext, node: ts.CallExpression, reading: Reading): ReturnType<Rewriter> {
  const { site, id, data } = reading.eventOf(reading.options);
  if (!isCompiledIn(context, site.module)) return REMOVED;
  const events = new Events(context, node, reading, [id, data]);
  const args = [
    events.steps.before(events.select((it) => int32(addSite(context, node, it.site)))),
    events.select((it) => int32(detailsOf(it.site))),
  ];
  if (id || data) args.push(id ? events.value(id) : int32(0));
  if (data) args.push(events.value(data));
  const questionDot = factory.createToken(ts.SyntaxKind.QuestionDotToken);
  const call = factory.createCallChain(member(TRACE_GLOBAL, "event"), questionDot, undefined, args);
  return withHolder(context, node, () => call);
}

/** Rewrites `scope` or `wrap` to the tracer's `method`, or when compiled out, to what `bare` makes of the body. */
function scoped(method: string, bare: (body: ts.Expression) => ts.Expression): Rewriter {
  return (node, intrinsic, context) => {
    const module = moduleOf(context, node, intrinsic);
    const [label, body, group] = context.argumentsOf(node, 2);
    const groupText = present(context, group) && constantText(context, group, "a scope's group");
    const sites = scopeSites(module, constantText(context, label, "a scope's label"), groupText);
    checked(context, label, () => sites.map(siteText));
    const value = context.visit(body);
    if (!isCompiledIn(context, module))
      return withHolder(context, node, () => bare(isAccess(unwrap(body)) ? detached(value) : value));
    const callee = calleeOf(context, node);
    if (!callee.method) context.reject(node, "call scope and wrap on their tracer");
    const site = [detailsOf(sites[0]), ...sites.map((each) => addSite(context, node, each))].map(int32);
    const access = unwrap(node.expression) as ts.AccessExpression;
    const holder = context.visit(callee.holder);
    const renamed = ts.isOptionalChain(access)
      ? factory.createPropertyAccessChain(holder, access.questionDotToken, method)
      : member(holder, method);
    return factory.updateCallExpression(node, renamed, undefined, [value, ...site]);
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
    const [label, ...rest] = context.argumentsOf(node, 1);
    const module = moduleOf(context, node, intrinsic);
    return raise(context, node, {
      options: optionsOf(context, rest),
      literal: rest[0],
      eventOf: (options) => eventOf(context, kind, module, label, options),
    });
  },
  traceCounter(node, intrinsic, context) {
    const [label, data, group] = context.argumentsOf(node, 2);
    const module = moduleOf(context, node, intrinsic);
    return raise(context, node, {
      options: { data, group: present(context, group) },
      eventOf: (options) => eventOf(context, "instant", module, label, options, COUNTER_FORMAT),
    });
  },
  traceRef(node, intrinsic, context) {
    const [kindNode, label, ...rest] = context.argumentsOf(node, 2);
    const kind = constantText(context, kindNode, "an event's kind") as EventKind;
    const module = moduleOf(context, node, intrinsic);
    const reading: Reading = {
      options: optionsOf(context, rest),
      literal: rest[0],
      eventOf: (options) => eventOf(context, kind, module, label, options),
    };
    const events = new Events(context, node, reading, []);
    const token = events.steps.before(
      events.select(({ site }) => factory.createNumericLiteral(tokenOf(site))),
    );
    return withHolder(context, node, () => token);
  },
  traceScope: scoped("runScope", (body) => factory.createCallExpression(body, undefined, [])),
  traceWrap: scoped("wrapInScope", (body) => body),
};
