// What the app as a whole can put behind a logger, a tracer or a tokenizer that cannot be followed to its maker.
import ts from "typescript";
import { libraryName } from "../package.js";
import { type Intrinsic, intrinsicOfType } from "./intrinsics.js";
import { Origins } from "./origins.js";
import { isWrapper } from "./syntax.js";

export type Family = "logger" | "tracer" | "tokenizer";

/** By `@redroot` tag: who makes it, and which of its type's settings compiled code takes on trust. */
const COMPILED: Partial<Record<string, readonly [Family, ...trusted: number[]]>> = {
  log: ["logger"],
  logAtLevel: ["logger"],
  logHexdump: ["logger"],
  logEvery: ["logger", 1],
  Tracer: ["tracer"],
  traceEvent: ["tracer", 1],
  traceCounter: ["tracer"],
  traceScope: ["tracer"],
  traceWrap: ["tracer"],
  traceRef: ["tracer"],
  Tokenizer: ["tokenizer", 0, 1],
  tokenize: ["tokenizer", 0, 1, 2],
  tokenizeString: ["tokenizer", 0, 1],
};

/** What these give has the type of an argument, or `any`, but may have other methods. */
const WRAPPERS = ["Proxy", "Object.create", "Object.assign"];
/** How far into a cast object to look, as for `{ deps: { log: mock } } as unknown as Options`. */
const MAX_DEPTH = 3;

export function familyOf(intrinsic: Intrinsic | undefined): Family | undefined {
  return intrinsic && COMPILED[intrinsic.name]?.[0];
}

/** Whether a call that was compiled for `typed` is right for `actual` too. */
export function isAlike(actual: Intrinsic, typed: Intrinsic): boolean {
  const [, ...trusted] = COMPILED[typed.name] ?? [];
  const agrees = (at: number): boolean => [undefined, actual.settings[at]].includes(typed.settings[at]);
  return actual.name === typed.name && trusted.every(agrees);
}

/** Whether the type is that of an object or a function which the app wrote. An interface could be anything's. */
function isOwn(type: ts.Type): boolean {
  const { ObjectLiteral, Function, Method, Class } = ts.SymbolFlags;
  if (type.isUnionOrIntersection()) return type.types.some(isOwn);
  const hasMembers = type.getCallSignatures().length || type.getProperties().length;
  return Boolean(hasMembers && type.symbol?.flags & (ObjectLiteral | Function | Method | Class));
}

export class Survey {
  static readonly #all = new WeakMap<ts.Program, Survey>();
  /** The first place where the app passes something else off as one of a family. */
  readonly mocks = new Map<Family, ts.Node>();
  readonly tracerModules = new Set<string>();
  /** The families whose mock the author has been told of. */
  readonly reported = new Set<Family>();
  readonly #checker: ts.TypeChecker;
  readonly #origins: Origins;

  static of(program: ts.Program): Survey {
    if (!Survey.#all.has(program)) Survey.#all.set(program, new Survey(program));
    return Survey.#all.get(program)!;
  }

  private constructor(program: ts.Program) {
    this.#checker = program.getTypeChecker();
    this.#origins = new Origins(this.#checker);
    for (const file of program.getSourceFiles())
      if (!file.isDeclarationFile && !libraryName(file.fileName)) this.#search(file);
  }

  #search(node: ts.Node): void {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) this.#readCall(node);
    const isName = ts.isIdentifier(node) && "name" in node.parent && node.parent.name === node;
    const isValue = !isName || ts.isShorthandPropertyAssignment(node.parent);
    if (isValue && ts.isExpression(node) && !isWrapper(node)) this.#readValue(node);
    ts.forEachChild(node, (child) => this.#search(child));
  }

  #intrinsicOf(node: ts.Node): Intrinsic | undefined {
    return intrinsicOfType(this.#checker, this.#checker.getTypeAtLocation(node));
  }

  #add(family: Family | undefined, node: ts.Node): void {
    if (family && !this.mocks.has(family)) this.mocks.set(family, node);
  }

  #readCall(call: ts.CallExpression | ts.NewExpression): void {
    if (WRAPPERS.includes(call.expression.getText()))
      for (const argument of call.arguments ?? []) this.#add(familyOf(this.#intrinsicOf(argument)), call);
    if (this.#intrinsicOf(call.expression)?.name !== "tracer") return;
    const module = this.#intrinsicOf(call)?.settings[0];
    if (typeof module === "string") this.tracerModules.add(module);
  }

  /** A variable that is declared `any` has the type of what it started with. */
  #typeOf(node: ts.Expression): ts.Type {
    const type = this.#checker.getTypeAtLocation(node);
    const origin = type.flags & ts.TypeFlags.Any ? this.#origins.of(node) : undefined;
    return origin && !origin.path.length ? this.#checker.getTypeAtLocation(origin.node) : type;
  }

  #readValue(node: ts.Expression): void {
    const checker = this.#checker;
    const source = this.#typeOf(node);
    if (!isOwn(source) && !intrinsicOfType(checker, source)) return;
    let outer = node;
    let depth = 0;
    for (; isWrapper(outer.parent); outer = outer.parent) {
      if (!ts.isAssertionExpression(outer.parent)) continue;
      depth = MAX_DEPTH;
      this.#compare(node, source, checker.getTypeAtLocation(outer.parent), depth);
    }
    const target = checker.getContextualType(outer);
    if (target) this.#compare(node, source, target, depth);
  }

  #compare(node: ts.Node, source: ts.Type, target: ts.Type, depth: number): void {
    const checker = this.#checker;
    const [actual, typed] = [source, target].map((type) => intrinsicOfType(checker, type));
    if (typed && (actual ? !isAlike(actual, typed) : isOwn(source))) this.#add(familyOf(typed), node);
    if (typed || !depth || !isOwn(source)) return;
    for (const property of source.getProperties()) {
      const expected = target.getNonNullableType().getProperty(property.name);
      if (expected)
        this.#compare(node, checker.getTypeOfSymbol(property), checker.getTypeOfSymbol(expected), depth - 1);
    }
  }
}
