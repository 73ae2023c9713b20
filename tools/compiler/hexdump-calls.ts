// `log.hexdump(level, "rx", bytes)` becomes `log.hexdump(level, "", bytes, KEPT, LINE, TOKEN)`.
// modules/log/hexdump.ts describes the records.
import ts from "typescript";
import { DUMP_BLOCK_SIZE, DUMP_RECORD_SIZE } from "../../modules/log/hexdump.js";
import { hash } from "../../modules/tokenizer/hash.js";
import { DUMP_FIELD, DUMP_SUMMARY } from "../decode/hexdump.js";
import { calleeOf, certainMakerOf, staysAsWritten } from "./callee.js";
import { type FileContext, REMOVED, type Rewriter } from "./context.js";
import type { Intrinsic } from "./intrinsics.js";
import {
  ALL_LEVELS,
  checkNoField,
  isLevelKept,
  keptLevels,
  literal,
  loggerOf,
  tokenText,
} from "./log-site.js";
import { int32, isAccess, memberName, unwrap } from "./syntax.js";
import { fits } from "./values.js";

const BLOCK_FORMAT = "%g ".repeat(DUMP_BLOCK_SIZE / Float32Array.BYTES_PER_ELEMENT);

/** Adds the format for each count of blocks, and returns the token of the first. */
function addFormats(context: FileContext, node: ts.Node, label: string): number {
  const head = { msg: literal(label) + DUMP_SUMMARY, module: "%s" };
  const textOf = (blocks: number): string =>
    tokenText(context, node, head, { [DUMP_FIELD]: BLOCK_FORMAT.repeat(blocks).trimEnd() });
  const first = hash(textOf(0));
  for (let blocks = 0; blocks <= DUMP_RECORD_SIZE / DUMP_BLOCK_SIZE; blocks++)
    context.addToken(node, textOf(blocks), "", first + blocks);
  return first;
}

/** `hexdump` has no type to know it by; see Logger. */
export function hexdumpOf(context: FileContext, wrapped: ts.Expression): Intrinsic | undefined {
  const callee = unwrap(wrapped);
  let owner: ts.Expression | undefined;
  if (isAccess(callee)) owner = memberName(callee) === "hexdump" ? callee.expression : undefined;
  else if (ts.isIdentifier(callee)) {
    const origin = context.origins.of(callee);
    owner = origin.path.join() === "hexdump" ? certainMakerOf(context, origin, "logger") : undefined;
  }
  const logger = owner && context.intrinsicOf(owner);
  return logger?.name === "log" ? { ...logger, name: "logHexdump" } : undefined;
}

function checkArguments(context: FileContext, nodes: readonly ts.Expression[]): void {
  const { checker } = context;
  const { NumberLike, StringLike, Any, Never } = ts.TypeFlags;
  const [level, label, bytes] = nodes.map((node) => checker.getTypeAtLocation(node));
  const areRight = [
    fits(checker, level, NumberLike | Any | Never),
    fits(checker, label, StringLike | Any | Never),
    fits(checker, bytes, Any | Never) || checker.getApparentType(bytes).getProperty("byteLength"),
  ];
  const wrong = nodes.find((_, at) => !areRight[at]);
  if (wrong) context.reject(wrong, "hexdump takes a level, a label, and a view or an ArrayBuffer");
}

export const rewriteHexdump: Rewriter = (node, intrinsic, context) => {
  const { factory } = ts;
  const [level, label, bytes] = context.argumentsOf(node, 3);
  checkArguments(context, node.arguments);
  const text = context.constants.of(label);
  checkNoField(context, label, `${text}`);
  const { module, flags } = loggerOf(context, node, intrinsic);
  const kept = keptLevels(context, module, flags);
  if (!isLevelKept(kept, context.constants.of(level))) return REMOVED;

  const isSure = certainMakerOf(context, context.origins.of(calleeOf(context, node).holder), "logger");
  const isText =
    context.config.log?.tokenize === false || (!isSure && staysAsWritten(context, node, intrinsic));
  if (isText && kept === ALL_LEVELS) return undefined;
  const site = isText ? [] : [context.placeOf(node).line!, addFormats(context, node, `${text ?? ""}`)];
  return factory.updateCallExpression(node, context.visit(node.expression), undefined, [
    context.visit(level),
    isText || text === undefined ? context.visit(label) : factory.createStringLiteral(""),
    context.visit(bytes),
    ...[kept, ...site].map(int32),
  ]);
};
