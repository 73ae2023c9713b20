// Names that travel as tokens: `statusName(status)` and `Enum[value]`. As in Pigweed, the token is the value
// itself, in a domain of the enum's own.
import ts from "typescript";
import { Status } from "../../modules/status/status.js";
import { hash } from "../../modules/tokenizer/hash.js";
import { unwrap } from "./constants.js";
import type { FileContext } from "./context.js";

const STATUS_DOMAIN = "pw::Status";

export interface NestedToken {
  /** The printf text that takes the place of `%s`. */
  readonly format: string;
  readonly value: ts.Expression;
}

function register(
  context: FileContext,
  value: ts.Expression,
  domain: string,
  names: Map<number, string>,
): NestedToken {
  for (const [token, name] of names) context.addToken(value, name, domain, token);
  return { format: `\${${domain}}#%08x`, value };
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
  const node = unwrap(wrapped);
  if (ts.isCallExpression(node) && context.intrinsicOf(node.expression)?.name === "statusName") {
    const names = new Map<number, string>(Object.entries(Status).map(([name, code]) => [code, name]));
    return register(context, context.argumentsOf(node, 1)[0], STATUS_DOMAIN, names);
  }
  if (!ts.isElementAccessExpression(node)) return undefined;
  const { checker } = context;
  const symbol = context.constants.symbolOf(node.expression);
  const isByValue = checker.isTypeAssignableTo(
    checker.getTypeAtLocation(node.argumentExpression),
    checker.getNumberType(),
  );
  const names = symbol && symbol.flags & ts.SymbolFlags.RegularEnum && isByValue && namesOf(checker, symbol);
  if (!names) return undefined;
  // The members are part of the domain, so enums of one name, in two files or two releases, stay apart.
  const domain = `${symbol.name.replace(/\W/g, "_")}_${hash(JSON.stringify([...names])).toString(16)}`;
  return register(context, node.argumentExpression, domain, names);
}
