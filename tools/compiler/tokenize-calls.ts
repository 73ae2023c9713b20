import ts from "typescript";
import { packTypes } from "../../modules/tokenizer/arguments.js";
import { hash } from "../../modules/tokenizer/hash.js";
import { staysAsWritten, withHolder } from "./callee.js";
import type { FileContext, Rewriter } from "./context.js";
import { readMessage } from "./message.js";
import { int32 } from "./syntax.js";

/** Gives the function that puts a text in the call's domain, under its mask. */
function tokenMaker(
  context: FileContext,
  call: ts.CallExpression,
  [domain, mask]: readonly unknown[],
): (text: string) => number {
  if (typeof domain !== "string" || typeof mask !== "number")
    context.reject(call, "the tokenizer's domain and mask must be literals");
  if (!/^([A-Za-z_:][\w:]*)?$/.test(domain))
    context.reject(
      call,
      `the domain "${domain}" may hold only letters, digits, _ and :, and not start with a digit`,
    );
  return (text) => context.addToken(call, text, domain, hash(text) & mask);
}

/** `f(target, format, ...args)` becomes `f(target, token, textToken, numbers, types, ...args)`. */
const tokenize: Rewriter = (call, intrinsic, context) => {
  const [style, ...scope] = intrinsic.settings;
  const [target, ...rest] = context.argumentsOf(call, 2);
  const tokenOf = tokenMaker(context, call, scope);
  const { plan, args } = readMessage(context, rest, { style: style === "fmt" ? "fmt" : "printf" });
  const head = [
    tokenOf(plan.format),
    plan.numbers && tokenOf(plan.textFormat),
    plan.numbers,
    packTypes(plan.types),
  ];
  if (staysAsWritten(context, call, intrinsic)) return undefined;
  const all = [context.visit(target), ...head.map(int32), ...args];
  return ts.factory.updateCallExpression(call, context.visit(call.expression), undefined, all);
};

const tokenizeString: Rewriter = (call, intrinsic, context) => {
  const [node] = context.argumentsOf(call, 1);
  const text = context.constants.presumed(node);
  if (typeof text !== "string") return context.reject(node, "only a constant string can be tokenized");
  const token = tokenMaker(context, call, intrinsic.settings)(text);
  if (staysAsWritten(context, call, intrinsic)) return undefined;
  return withHolder(context, call, () => ts.factory.createNumericLiteral(token));
};

export const tokenizeRewriters: Record<string, Rewriter> = { tokenize, tokenizeString };
