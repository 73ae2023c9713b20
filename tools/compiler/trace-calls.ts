// `trace.start("read")` becomes `__redrootTrace.event?.(TOKEN, DETAILS)`, which does nothing while tracing is off.
import ts from "typescript";
import { COUNTER_FORMAT, type EventKind, type EventSite, GROUP_FORMAT } from "../../modules/trace/format.js";
import { TRACE_DOMAIN, siteText } from "../../modules/trace/format.js";
import { TRACE_GLOBAL } from "../../modules/trace/global.js";
import { detailsOf, scopeSites, siteOf, tokenOf } from "../../modules/trace/site.js";
import { unwrap } from "./constants.js";
import { type FileContext, type Intrinsic, REMOVED, type Rewriter, callMethod, int32 } from "./context.js";

const { factory } = ts;

const OPTION_NAMES = ["group", "id", "flags", "name", "data", "format"] as const;
type Options = Partial<Record<(typeof OPTION_NAMES)[number], ts.Expression>>;

/** The label and the group in the token of an event that is given its own at run time. */
const RUN_TIME_LABEL = "label";
const RUN_TIME_GROUP = "group";

interface Event {
  readonly site: EventSite;
  readonly id: ts.Expression | undefined;
  readonly data: ts.Expression | undefined;
}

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

function present(node: ts.Expression | undefined): ts.Expression | undefined {
  return node && ts.isIdentifier(node) && node.text === "undefined" ? undefined : node;
}

function constantOf(context: FileContext, node: ts.Expression): string | number | undefined {
  if (!ts.isShorthandPropertyAssignment(node.parent)) return context.constants.of(node);
  // In `{ group }` the name stands for the property, so the variable has to be looked up.
  const declaration = context.checker.getShorthandAssignmentValueSymbol(node.parent)?.declarations?.[0];
  const name = declaration && ts.getNameOfDeclaration(declaration);
  return name && ts.isIdentifier(name) ? context.constants.of(name) : undefined;
}

function constantText(context: FileContext, node: ts.Expression, what: string): string {
  const value = constantOf(context, node);
  return typeof value === "string" ? value : context.reject(node, `${what} must be a constant string`);
}

/** Reads what follows a label: a group and an id, or an object literal. */
function optionsOf(context: FileContext, [second, id]: readonly ts.Expression[]): Options {
  const literal = second && unwrap(second);
  if (!literal || !ts.isObjectLiteralExpression(literal)) {
    if (second && context.checker.getTypeAtLocation(second).getNonNullableType().flags & ts.TypeFlags.Object)
      context.reject(second, "write a trace event's options in the call, as an object literal");
    return { group: present(second), id: present(id) };
  }
  const options: Options = {};
  for (const property of literal.properties) {
    const name = OPTION_NAMES.find(
      (known) => property.name && "text" in property.name && property.name.text === known,
    );
    if (name && ts.isPropertyAssignment(property)) options[name] = present(property.initializer);
    else if (name && ts.isShorthandPropertyAssignment(property)) options[name] = property.name;
    else
      context.reject(property, `a trace event's options are ${OPTION_NAMES.join(", ")}, each given by name`);
  }
  return options;
}

/** Reports what `modules/trace` would throw at run time as a fault in the source. */
function checked<T>(context: FileContext, node: ts.Node, build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return context.reject(node, error.message);
  }
}

function eventOf(
  context: FileContext,
  kind: EventKind,
  module: string,
  labelNode: ts.Expression,
  options: Options,
  fixedFormat?: string,
): Event {
  const label = constantOf(context, labelNode);
  const group = options.group && constantOf(context, options.group);
  const flags = options.flags ? constantOf(context, options.flags) : 0;
  if (typeof flags !== "number") context.reject(options.flags!, "trace flags must be a constant number");
  const runTimeLabel = label === undefined ? labelNode : undefined;
  const runTimeGroup = group === undefined ? options.group : undefined;
  const [data, surplus] = [runTimeLabel, runTimeGroup, options.name, options.data].filter(Boolean);
  if (surplus || (runTimeGroup && options.format))
    context.reject(
      surplus ?? runTimeGroup!,
      "an event can carry only one of: a run-time label, a run-time group, data",
    );

  const format = runTimeGroup
    ? GROUP_FORMAT
    : options.format
      ? constantText(context, options.format, "a format")
      : fixedFormat;
  const site = checked(context, labelNode, () => {
    const groupText = options.group && String(group ?? RUN_TIME_GROUP);
    const name = runTimeLabel ?? options.name;
    const made = siteOf(kind, module, String(label ?? RUN_TIME_LABEL), {
      group: groupText,
      flags,
      format,
      id: options.id,
      name,
      data: options.data,
    });
    siteText(made);
    return made;
  });
  return { site, id: options.id, data };
}

function addSite(context: FileContext, node: ts.Node, site: EventSite): number {
  return context.addToken(node, siteText(site), TRACE_DOMAIN);
}

/** An expression that the rewritten call keeps. A shorthand's name is a new node, or it would print as one. */
function keep(context: FileContext, node: ts.Expression): ts.Expression {
  return ts.isShorthandPropertyAssignment(node.parent)
    ? factory.createIdentifier(node.getText())
    : context.visit(node);
}

function raise(
  context: FileContext,
  node: ts.CallExpression,
  { site, id, data }: Event,
): ReturnType<Rewriter> {
  if (!isCompiledIn(context, site.module)) return REMOVED;
  const args = [int32(addSite(context, node, site)), int32(detailsOf(site))];
  if (id || data) args.push(id ? keep(context, id) : int32(0));
  if (data) args.push(keep(context, data));
  const event = factory.createPropertyAccessExpression(factory.createIdentifier(TRACE_GLOBAL), "event");
  const call = factory.createCallChain(
    event,
    factory.createToken(ts.SyntaxKind.QuestionDotToken),
    undefined,
    args,
  );
  return context.withReceiver(node, () => call);
}

/** Rewrites `scope` or `wrap` to the tracer's `method`, or when compiled out, to what `bare` makes of the body. */
function scoped(method: string, bare: (body: ts.Expression) => ts.Expression): Rewriter {
  return (node, intrinsic, context) => {
    const module = moduleOf(context, node, intrinsic);
    const [label, body, group] = context.argumentsOf(node, 2);
    const groupText = present(group) && constantText(context, group, "a scope's group");
    const sites = scopeSites(module, constantText(context, label, "a scope's label"), groupText);
    checked(context, label, () => sites.map(siteText));
    if (!isCompiledIn(context, module)) return bare(context.visit(body));
    if (context.receiverOf(node) === node.expression)
      context.reject(node, "call scope and wrap on their tracer");
    const site = [detailsOf(sites[0]), ...sites.map((each) => addSite(context, node, each))].map(int32);
    return context.withReceiver(node, (receiver) =>
      callMethod(receiver, method, [context.visit(body), ...site]),
    );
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
    return raise(
      context,
      node,
      eventOf(context, kind, moduleOf(context, node, intrinsic), label, optionsOf(context, rest)),
    );
  },
  traceCounter(node, intrinsic, context) {
    const [label, data, group] = context.argumentsOf(node, 2);
    const options = { data, group: present(group) };
    return raise(
      context,
      node,
      eventOf(context, "instant", moduleOf(context, node, intrinsic), label, options, COUNTER_FORMAT),
    );
  },
  traceRef(node, intrinsic, context) {
    const [kindNode, label, ...rest] = context.argumentsOf(node, 2);
    const kind = constantText(context, kindNode, "an event's kind") as EventKind;
    const { site } = eventOf(
      context,
      kind,
      moduleOf(context, node, intrinsic),
      label,
      optionsOf(context, rest),
    );
    return factory.createNumericLiteral(tokenOf(site));
  },
  traceScope: scoped("runScope", (body) => factory.createCallExpression(body, undefined, [])),
  traceWrap: scoped("wrapInScope", (body) => body),
};
