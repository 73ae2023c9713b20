// Names that travel as tokens: `statusName(status)` and `Enum[value]`. As in Pigweed, the token is the value
// itself, in a domain of the enum's own.
import ts from "typescript";
import { Status } from "../../modules/status/status.js";
import { hash } from "../../modules/tokenizer/hash.js";
import type { FileContext } from "./context.js";
import { Trust } from "./origins.js";
import { asText, choose, int32, isNumber, unwrap } from "./syntax.js";
import { fits } from "./values.js";

const STATUS_DOMAIN = "pw::Status";

export interface NestedToken {
  /** The printf text that takes the place of `%s`. */
  readonly format: string;
  readonly value: ts.Expression;
  /** Looks a value up as the source does, for one that cannot be a token. Undefined if `value` surely can. */
  readonly lookUp?: (value: ts.Expression) => ts.Expression;
}

function register(
  context: FileContext,
  value: ts.Expression,
  domain: string,
  names: Map<number, string>,
  lookUp: NestedToken["lookUp"],
): NestedToken {
  for (const [token, name] of names) context.addToken(value, name, domain, token);
  const isNamed = names.has(context.constants.of(value) as number);
  return { format: `\${${domain}}#%08x`, value, lookUp: isNamed ? undefined : lookUp };
}

/** Where members share a value the last wins, as it does in the enum object. */
function namesOf(checker: ts.TypeChecker, symbol: ts.Symbol): Map<number, string> | undefined {
  const names = new Map<number, string>();
  for (const member of symbol.declarations!.filter(ts.isEnumDeclaration).flatMap((it) => it.members)) {
    const value = checker.getConstantValue(member);
    if (typeof value !== "number" || value !== (value | 0)) return undefined;
    names.set(value, (member.name as ts.Identifier).text);
  }
  return names;
}

export function nestedToken(context: FileContext, wrapped: ts.Expression): NestedToken | undefined {
  const { factory } = ts;
  const node = unwrap(wrapped);
  if (!(ts.isCallExpression(node) || ts.isElementAccessExpression(node)) || !context.isInert(node.expression))
    return undefined;
  if (ts.isCallExpression(node)) {
    const [value, surplus] = node.arguments;
    if (!value || surplus || ts.isSpreadElement(value) || !context.isFunction(node.expression, "statusName"))
      return undefined;
    const names = new Map<number, string>(Object.entries(Status).map(([name, code]) => [code, name]));
    return register(context, value, STATUS_DOMAIN, names, (held) =>
      factory.createCallExpression(node.expression, undefined, [held]),
    );
  }
  const { checker } = context;
  const { node: declaration, path, trust } = context.origins.of(node.expression);
  if (!ts.isEnumDeclaration(declaration) || path.length || trust !== Trust.CERTAIN) return undefined;
  const symbol = checker.getSymbolAtLocation(declaration.name)!;
  const { NumberLike, Any, Never } = ts.TypeFlags;
  const isByValue = fits(
    checker,
    checker.getTypeAtLocation(node.argumentExpression),
    NumberLike | Any | Never,
  );
  const names = symbol.flags & ts.SymbolFlags.RegularEnum && isByValue && namesOf(checker, symbol);
  if (!names) return undefined;
  // The members are part of the domain, so enums of one name, in two files or two releases, stay apart.
  const domain = `${symbol.name.replace(/\W/g, "_")}_${hash(JSON.stringify([...names])).toString(16)}`;
  return register(context, node.argumentExpression, domain, names, (held) =>
    factory.createElementAccessExpression(node.expression, held),
  );
}

/**
 * A message travels as text if any value that its `numbers` marks is not a 32-bit integer. A name's value is
 * one of those, and in that case the name itself has to take its place.
 */
export function withNames(
  context: FileContext,
  args: readonly ts.Expression[],
  numbers: number,
  names: ReadonlyMap<number, NestedToken>,
): ts.Expression[] {
  const { factory } = ts;
  const isMarked = (at: number): boolean => Boolean((numbers >> at) & 1);
  if (![...names.keys()].some(isMarked)) return [...args];
  const steps = context.steps();
  // What comes after the last marked value can be evaluated where it is.
  const held = args.map((arg, at) => (numbers >> at ? steps.hold(arg) : arg));
  const tests = held
    .filter((_, at) => isMarked(at))
    .flatMap((it) => [isNumber(it), factory.createStrictEquality(it, factory.createBitwiseOr(it, int32(0)))]);
  const test = tests.reduce(factory.createLogicalAnd);
  const areIntegers = names.size > 1 ? steps.hold(test) : test;
  const [first, ...rest] = held.map((it, at) =>
    isMarked(at) && names.has(at) ? choose(areIntegers, it, asText(names.get(at)!.lookUp!(it))) : it,
  );
  return [steps.before(first), ...rest];
}
