// Reads the arguments of a trace call: what its token stands for, and what is left for run time.
import ts from "typescript";
import { type EventKind, type EventSite, GROUP_FORMAT, siteText } from "../../modules/trace/format.js";
import { siteOf } from "../../modules/trace/site.js";
import type { FileContext } from "./context.js";
import { Trust } from "./origins.js";
import { unwrap } from "./syntax.js";

const OPTION_NAMES = ["group", "id", "flags", "name", "data", "format"] as const;
export type Options = Partial<Record<(typeof OPTION_NAMES)[number], ts.Expression>>;

/** The label and the group in the token of an event that is given its own at run time. */
const RUN_TIME_LABEL = "label";
const RUN_TIME_GROUP = "group";

export interface Event {
  readonly site: EventSite;
  readonly id: ts.Expression | undefined;
  readonly data: ts.Expression | undefined;
}

/** The argument, unless it is the global `undefined`. */
export function present(
  { checker }: FileContext,
  node: ts.Expression | undefined,
): ts.Expression | undefined {
  const isUndefined =
    node && ts.isIdentifier(node) && checker.isUndefinedSymbol(checker.getSymbolAtLocation(node)!);
  return isUndefined ? undefined : node;
}

export function constantText(context: FileContext, node: ts.Expression, what: string): string {
  const value = context.constants.presumed(node);
  return typeof value === "string" ? value : context.reject(node, `${what} must be a constant string`);
}

/** Reads what follows a label: a group and an id, or an object literal. */
export function optionsOf(context: FileContext, [second, id]: readonly ts.Expression[]): Options {
  const literal = second && unwrap(second);
  if (!literal || !ts.isObjectLiteralExpression(literal)) {
    if (second && context.checker.getTypeAtLocation(second).getNonNullableType().flags & ts.TypeFlags.Object)
      context.reject(second, "write a trace event's options in the call, as an object literal");
    return { group: present(context, second), id: present(context, id) };
  }
  const options: Options = {};
  for (const property of literal.properties) {
    const name = OPTION_NAMES.find(
      (known) => property.name && "text" in property.name && property.name.text === known,
    );
    if (name && ts.isPropertyAssignment(property)) options[name] = present(context, property.initializer);
    else if (name && ts.isShorthandPropertyAssignment(property)) options[name] = property.name;
    else
      context.reject(property, `a trace event's options are ${OPTION_NAMES.join(", ")}, each given by name`);
  }
  return options;
}

/** Reports what `modules/trace` would throw at run time as a fault in the source. */
export function checked<T>(context: FileContext, node: ts.Node, build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return context.reject(node, error.message);
  }
}

export function eventOf(
  context: FileContext,
  kind: EventKind,
  module: string,
  labelNode: ts.Expression,
  options: Options,
  fixedFormat?: string,
): Event {
  const { constants } = context;
  let label = constants.of(labelNode, Trust.READONLY);
  let group = options.group && constants.of(options.group, Trust.READONLY);
  // Go by types where the event has no room for a run-time name, or has a partner that may spell it out.
  const needsNames =
    kind !== "instant" || Boolean(options.id ?? options.name ?? options.data ?? options.format);
  if (needsNames || (options.group && group === undefined)) label ??= constants.presumed(labelNode);
  if (options.group && (needsNames || label === undefined)) group ??= constants.presumed(options.group);
  const flags = options.flags ? constants.presumed(options.flags) : 0;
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
