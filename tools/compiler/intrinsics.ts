// Redroot's functions, as their types reveal them.
import ts from "typescript";

export interface Intrinsic {
  /** The word after `@redroot` in the doc comment of the function or its interface. */
  readonly name: string;
  /** The interface's type arguments: the value of each that is a literal, and otherwise undefined. */
  readonly settings: readonly (string | number | undefined)[];
}

export function tagOf(symbol: ts.Symbol | undefined): string | undefined {
  for (const declaration of symbol?.declarations ?? [])
    for (const tag of ts.getJSDocTags(declaration))
      if (tag.tagName.text === "redroot") return ts.getTextOfJSDocComment(tag.comment)?.trim();
  return undefined;
}

/** Whether any member of a union, or part of an intersection, is the interface with this tag. */
export function hasBrand(type: ts.Type, tag: string): boolean {
  return type.isUnionOrIntersection()
    ? type.types.some((part) => hasBrand(part, tag))
    : tagOf(type.symbol) === tag;
}

/** The tagged type that `type` is, has as a part, or extends. */
function taggedPart(checker: ts.TypeChecker, type: ts.Type): ts.Type | undefined {
  if (tagOf(type.symbol)) return type;
  const declared = (type as ts.TypeReference).target ?? type;
  const bases = declared.isClassOrInterface() ? checker.getBaseTypes(declared) : [];
  return (type.isIntersection() ? type.types : bases).map((it) => taggedPart(checker, it)).find(Boolean);
}

export function intrinsicOfType(checker: ts.TypeChecker, given: ts.Type): Intrinsic | undefined {
  const type = (checker.getBaseConstraintOfType(given) ?? given).getNonNullableType();
  const members = (type.isUnion() ? type.types : [type]).map((member) => taggedPart(checker, member));
  const name = tagOf(members[0]?.symbol);
  if (!name || members.some((member) => tagOf(member?.symbol) !== name)) return undefined;
  const [first, ...others] = members.map((member) =>
    ((member as ts.TypeReference).target ? checker.getTypeArguments(member as ts.TypeReference) : []).map(
      (argument) => (argument.isStringLiteral() || argument.isNumberLiteral() ? argument.value : undefined),
    ),
  );
  return {
    name,
    settings: first.map((value, at) => (others.every((it) => it[at] === value) ? value : undefined)),
  };
}
