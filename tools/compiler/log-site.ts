// What is known at build time of a log call's place: its logger, its filters, and the fields of its token.
import ts from "typescript";
import { FIELD_SEPARATOR, FIELD_START, LEVEL_MASK } from "../../modules/log/metadata.js";
import { MODULE_DOMAIN, moduleToken, packMetadata } from "../../modules/log/metadata.js";
import { actualOf, calleeOf, makerOf } from "./callee.js";
import { LEVEL_NAMES } from "./config.js";
import type { FileContext } from "./context.js";
import type { Intrinsic } from "./intrinsics.js";
import { Trust } from "./origins.js";
import { unwrap } from "./syntax.js";

const FIELD = new RegExp(`${FIELD_START}[A-Za-z]\\w*${FIELD_SEPARATOR}`);
export const ALL_LEVELS = (1 << (LEVEL_MASK + 1)) - 1;

export interface LoggerInfo {
  /** Whether the rest is beyond doubt. If not, it is what to expect, and the call asks its logger at run time. */
  readonly isCertain: boolean;
  readonly module: string | undefined;
  readonly flags: number;
}

/** The flags in `logger`'s second argument; undefined if they are not constant. */
function flagsOf(context: FileContext, options: ts.Expression | undefined, least: Trust): number | undefined {
  const { flags: usual = 0 } = context.config.log ?? {};
  if (!options) return usual;
  const literal = least ? unwrap(options) : context.origins.of(options).node;
  if (!ts.isObjectLiteralExpression(literal) || literal.properties.length > 1) return undefined;
  const [property] = literal.properties;
  if (!property) return usual;
  if (property.name?.getText() !== "flags") return undefined;
  const value = ts.isPropertyAssignment(property) ? property.initializer : property.name;
  const isValue = ts.isPropertyAssignment(property) || ts.isShorthandPropertyAssignment(property);
  const flags = isValue ? context.constants.of(value as ts.Expression, least) : undefined;
  return typeof flags === "number" ? flags : undefined;
}

export function loggerOf(context: FileContext, call: ts.CallExpression, typed: Intrinsic): LoggerInfo {
  const made = makerOf(context, context.origins.of(calleeOf(context, call).holder), "logger");
  const [name, options] = made?.arguments ?? [];
  const module = name ? context.constants.of(name) : "";
  const flags = flagsOf(context, options, Trust.CERTAIN);
  const actual = actualOf(context, call, "logger");
  const isAsTyped = actual?.name === typed.name && actual.settings[1] === typed.settings[1];
  if (isAsTyped && typeof module === "string" && flags !== undefined)
    return { isCertain: true, module, flags };
  return {
    isCertain: false,
    module: typed.settings[0] as string | undefined,
    flags: flagsOf(context, options, Trust.NONE) ?? 0,
  };
}

/** A bit for each level at which the settings keep a call. */
export function keptLevels(context: FileContext, module: string | undefined, flags: number): number {
  const { level = "debug", modules = {}, enableIf } = context.config.log ?? {};
  const name = module !== undefined && Object.hasOwn(modules, module) ? modules[module] : level;
  const least = name === "debug" ? 0 : LEVEL_NAMES[name];
  let kept = 0;
  for (let each = least; each <= LEVEL_MASK; each++)
    if (enableIf?.(each, flags, module) ?? true) kept |= 1 << each;
  return kept;
}

/** Whether `keptLevels` has this level; or any, if the level is not a number that is known now. */
export function isLevelKept(kept: number, level: unknown): boolean {
  return Boolean(typeof level === "number" ? (kept >> packMetadata(level, 0, 0, 0)) & 1 : kept);
}

export function checkNoField(context: FileContext, node: ts.Node, text: string): void {
  const field = FIELD.exec(text);
  if (field) context.reject(node, `a decoder would take "${field[0]}" for the end of this log's text`);
}

export function addModule(context: FileContext, node: ts.Node, module: string): void {
  if (module) context.addToken(node, module, MODULE_DOMAIN, moduleToken(module));
}

/** The whole text of a token is a printf format, the module and the file included. */
export function literal(text: string): string {
  return text.replaceAll("%", "%%");
}

function nameOf(node: ts.Node): string | undefined {
  const name = ts.isConstructorDeclaration(node)
    ? "constructor"
    : ts.getNameOfDeclaration(node as ts.Declaration);
  return typeof name === "object" ? (ts.isMemberName(name) ? name.text : undefined) : name;
}

/** The nearest function around `call` that has a name, such as `enable` or `Imu.enable`. */
function functionAround(call: ts.Node): string | undefined {
  for (let node = call; node.parent; node = node.parent) {
    if (!ts.isFunctionLike(node)) continue;
    const named = ts.isPropertyDeclaration(node.parent) ? node.parent : node;
    const name = nameOf(named);
    if (name) return [ts.isClassLike(named.parent) && nameOf(named.parent), name].filter(Boolean).join(".");
  }
  return undefined;
}

/** The text of a call's token: `head`, the file and the function, and then `tail`. */
export function tokenText(
  context: FileContext,
  call: ts.Node,
  head: Record<string, string | undefined>,
  tail: Record<string, string> = {},
): string {
  return Object.entries({ ...head, file: literal(context.path), function: functionAround(call), ...tail })
    .map(([key, value]) => (value === undefined ? "" : FIELD_START + key + FIELD_SEPARATOR + value))
    .join("");
}
