// Follows a value back to where it was made. Types play no part, because they may be wrong at run time.
import ts from "typescript";
import { isAccess, memberName, unwrap } from "./syntax.js";

/** What keeps a value from having changed: the language, only `readonly` or `as const`, or nothing. */
export const Trust = { CERTAIN: 2, READONLY: 1, NONE: 0 } as const;
export type Trust = (typeof Trust)[keyof typeof Trust];

export interface Origin {
  /** The expression that made the value; or a declaration, such as a function's or a parameter's. */
  readonly node: ts.Node;
  /** The members that were then taken from it, where they could not be followed. */
  readonly path: readonly string[];
  readonly trust: Trust;
  /** The variables that it passed through. */
  readonly via: readonly ts.VariableDeclaration[];
}

function at(node: ts.Node): Origin {
  return { node, path: [], trust: Trust.CERTAIN, via: [] };
}

function atMost(trust: Trust, origin: Origin): Origin {
  return { ...origin, trust: Math.min(trust, origin.trust) as Trust };
}

export function isConst(node: ts.Declaration): boolean {
  return (ts.getCombinedNodeFlags(node) & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const;
}

function textOfName(name: ts.Node | undefined): string | undefined {
  return name && (ts.isIdentifier(name) || ts.isStringLiteralLike(name)) ? name.text : undefined;
}

/** Only its own class can assign a private field. This errs towards yes for a read in a literal or a loop's head. */
function mayBeAssigned({ name, parent }: ts.PropertyDeclaration): boolean {
  function search(node: ts.Node): boolean | undefined {
    if (!ts.isPropertyAccessExpression(node) || node.name.text !== name.getText())
      return ts.forEachChild(node, search);
    let use: ts.Node = node;
    while (ts.isExpression(use.parent) && unwrap(use.parent) === node) use = use.parent;
    const isRead = isAccess(use.parent) || ts.isCallExpression(use.parent) || ts.isTemplateSpan(use.parent);
    return !isRead || ts.forEachChild(node, search);
  }
  return Boolean(search(parent));
}

export class Origins {
  readonly #following = new Set<ts.Node>();

  constructor(private readonly checker: ts.TypeChecker) {}

  of(wrapped: ts.Expression): Origin {
    const node = unwrap(wrapped);
    if (ts.isIdentifier(node)) return this.#ofSymbol(this.symbolOf(node)) ?? at(node);
    const name = isAccess(node) ? memberName(node) : undefined;
    if (!isAccess(node) || name === undefined) return at(node);
    const field = this.symbolOf(node)?.valueDeclaration;
    if (!field || !ts.isPropertyDeclaration(field) || !field.initializer)
      return this.#member(this.of(node.expression), name);
    if (ts.isPrivateIdentifier(field.name) && !mayBeAssigned(field)) return this.#through(field);
    // An instance may be of another class than its type says.
    const isOwnClass = this.of(node.expression).node === field.parent;
    const isReadonly = isOwnClass && ts.getCombinedModifierFlags(field) & ts.ModifierFlags.Readonly;
    return atMost(isReadonly ? Trust.READONLY : Trust.NONE, this.#through(field));
  }

  /** The symbol that a name stands for, through imports. */
  symbolOf(node: ts.Node): ts.Symbol | undefined {
    const { checker } = this;
    const symbol = ts.isShorthandPropertyAssignment(node.parent)
      ? checker.getShorthandAssignmentValueSymbol(node.parent)
      : checker.getSymbolAtLocation(node);
    return this.#unaliased(symbol);
  }

  #unaliased(symbol: ts.Symbol | undefined): ts.Symbol | undefined {
    return symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  #through(declaration: ts.Node & { initializer?: ts.Expression }, value = declaration.initializer): Origin {
    if (!value || this.#following.has(declaration)) return at(declaration);
    this.#following.add(declaration);
    const origin = this.of(value);
    this.#following.delete(declaration);
    return origin;
  }

  #ofSymbol(symbol: ts.Symbol | undefined): Origin | undefined {
    const declaration = symbol?.valueDeclaration;
    return declaration && this.#ofDeclaration(declaration);
  }

  #ofDeclaration(node: ts.Declaration): Origin {
    if (ts.isExportAssignment(node)) return this.#through(node, node.expression);
    if (ts.isVariableDeclaration(node)) {
      const origin = this.#through(node);
      return atMost(isConst(node) ? Trust.CERTAIN : Trust.NONE, { ...origin, via: [node, ...origin.via] });
    }
    if (!ts.isBindingElement(node) || !ts.isObjectBindingPattern(node.parent)) return at(node);
    const name = textOfName(node.propertyName ?? node.name);
    if (name === undefined || node.initializer || node.dotDotDotToken) return at(node);
    return { ...this.#member(this.#ofDeclaration(node.parent.parent), name), via: [] };
  }

  #member(object: Origin, name: string): Origin {
    const found = object.path.length ? undefined : this.#find(object.node, name);
    return found ? atMost(object.trust, found) : { ...object, path: [...object.path, name] };
  }

  #find(node: ts.Node, name: string): Origin | undefined {
    const { checker } = this;
    if (ts.isSourceFile(node) || ts.isModuleDeclaration(node) || ts.isEnumDeclaration(node)) {
      const owner = checker.getSymbolAtLocation(ts.isSourceFile(node) ? node : node.name);
      return owner && this.#ofSymbol(this.#unaliased(checker.tryGetMemberInModuleExports(name, owner)));
    }
    const isFrozen =
      ts.isCallExpression(node) && this.#isFreeze(node.expression) && node.arguments.length > 0;
    const literal = isFrozen ? unwrap(node.arguments[0]) : node;
    if (!ts.isObjectLiteralExpression(literal)) return undefined;
    // A spread or a computed name may replace what comes before it.
    const property = literal.properties.findLast((it) => (textOfName(it.name) ?? name) === name);
    if (!property || textOfName(property.name) !== name) return undefined;
    const isShorthand = ts.isShorthandPropertyAssignment(property);
    if (!isShorthand && !ts.isPropertyAssignment(property)) return undefined;
    const isAsConst = ts.findAncestor(
      literal,
      (it) => ts.isAssertionExpression(it) && ts.isConstTypeReference(it.type),
    );
    return atMost(
      isFrozen ? Trust.CERTAIN : isAsConst ? Trust.READONLY : Trust.NONE,
      this.#through(property, isShorthand ? property.name : property.initializer),
    );
  }

  #isFreeze(callee: ts.Expression): boolean {
    if (!ts.isPropertyAccessExpression(callee) || callee.getText() !== "Object.freeze") return false;
    return this.symbolOf(callee.expression)?.valueDeclaration?.getSourceFile().isDeclarationFile ?? false;
  }
}
