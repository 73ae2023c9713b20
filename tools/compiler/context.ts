import { relative } from "node:path";
import ts from "typescript";
import { hash } from "../../modules/tokenizer/hash.js";
import type { Config } from "./config.js";
import { Constants } from "./constants.js";
import type { Problem } from "./problem.js";
import type { PlacedToken } from "./token-table.js";

/** One of Redroot's functions, as the type of a call's callee reveals it. */
export interface Intrinsic {
  /** The word after `@redroot` in the doc comment of the function or its interface. */
  readonly name: string;
  /** The interface's type arguments: the value of each that is a literal, and otherwise undefined. */
  readonly settings: readonly (string | number | undefined)[];
}

/** Replaces a call. Returning undefined keeps it, and REMOVED leaves nothing of it. */
export type Rewriter = (
  call: ts.CallExpression,
  intrinsic: Intrinsic,
  context: FileContext,
) => ts.Expression | typeof REMOVED | undefined;

export const REMOVED = Symbol("removed");

/** Abandons one call, so that the rest of the file is still checked. */
export class Rejection extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export function placeIn(file: ts.SourceFile, position: number): Omit<Problem, "message"> {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: relative(process.cwd(), file.fileName), line: line + 1, column: character + 1 };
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

/** A numeric literal. Tokens are written signed, because XS keeps only int32 values in its short form. */
export function int32(value: number): ts.Expression {
  const literal = ts.factory.createNumericLiteral(Math.abs(value | 0));
  return (value | 0) < 0 ? ts.factory.createPrefixMinus(literal) : literal;
}

/** `receiver.method(...args)`; a receiver that is a string names a global. */
export function callMethod(
  receiver: ts.Expression | string,
  method: string,
  args: readonly ts.Expression[],
): ts.Expression {
  const { factory } = ts;
  const object = typeof receiver === "string" ? factory.createIdentifier(receiver) : receiver;
  return factory.createCallExpression(
    factory.createPropertyAccessExpression(object, method),
    undefined,
    args,
  );
}

/** What a rewriter can ask about the file it is in, and what it adds to. */
export class FileContext {
  readonly tokens: PlacedToken[] = [];
  readonly constants: Constants;

  constructor(
    readonly file: ts.SourceFile,
    /** The file's path as tokens spell it. */
    readonly path: string,
    readonly checker: ts.TypeChecker,
    readonly config: Config,
    /** Transforms an expression that the rewritten call keeps. */
    readonly visit: (node: ts.Expression) => ts.Expression,
    /** Declares a variable in the enclosing function. */
    readonly temporary: () => ts.Identifier,
  ) {
    this.constants = new Constants(checker);
  }

  intrinsicOf(callee: ts.Expression): Intrinsic | undefined {
    const type = this.checker.getTypeAtLocation(callee).getNonNullableType();
    const members = type.isUnion() ? type.types : [type];
    const name = tagOf(members[0].symbol);
    if (!name || members.some((member) => member.symbol !== members[0].symbol)) return undefined;
    const [first, ...others] = members.map((member) =>
      ((member as ts.TypeReference).target
        ? this.checker.getTypeArguments(member as ts.TypeReference)
        : []
      ).map((argument) =>
        argument.isStringLiteral() || argument.isNumberLiteral() ? argument.value : undefined,
      ),
    );
    return {
      name,
      settings: first.map((value, at) => (others.every((it) => it[at] === value) ? value : undefined)),
    };
  }

  placeOf(node: ts.Node): Omit<Problem, "message"> {
    return placeIn(this.file, node.getStart(this.file));
  }

  reject(node: ts.Node, message: string): never {
    throw new Rejection({ ...this.placeOf(node), message });
  }

  /** Puts a text in the database, and returns its token. */
  addToken(node: ts.Node, text: string, domain = "", token = hash(text)): number {
    this.tokens.push({ token: token >>> 0, domain, text, place: this.placeOf(node) });
    return token >>> 0;
  }

  /** The call's arguments, of which there must be at least `least`, none of them spread. */
  argumentsOf(call: ts.CallExpression, least: number): readonly ts.Expression[] {
    const spread = call.arguments.find(ts.isSpreadElement);
    if (spread)
      this.reject(spread, "arguments cannot be spread here, because they are checked at build time");
    if (call.arguments.length < least)
      this.reject(call, `expected at least ${least} argument${least > 1 ? "s" : ""}`);
    return call.arguments;
  }

  /** The object that a method is called on; for a method that was taken off its object, the method. */
  receiverOf(call: ts.CallExpression): ts.Expression {
    const callee = call.expression;
    return ts.isPropertyAccessExpression(callee) && !call.questionDotToken ? callee.expression : callee;
  }

  /**
   * Builds a replacement for a call that keeps what evaluating its receiver did: side effects, and the short
   * circuit of `?.`. `build` gets the receiver, to use as often as it likes.
   */
  withReceiver(call: ts.CallExpression, build: (receiver: ts.Expression) => ts.Expression): ts.Expression {
    const { factory } = ts;
    const receiver = this.receiverOf(call);
    if (isPlainPath(receiver) && !ts.isOptionalChain(call)) return build(receiver);
    const held = this.temporary();
    const hold = factory.createAssignment(held, this.visit(receiver));
    return ts.isOptionalChain(call)
      ? factory.createLogicalAnd(hold, build(held))
      : factory.createComma(hold, build(held));
  }
}

function isPlainPath(node: ts.Expression): boolean {
  if (ts.isPropertyAccessExpression(node)) return isPlainPath(node.expression);
  return ts.isIdentifier(node) || node.kind === ts.SyntaxKind.ThisKeyword;
}
