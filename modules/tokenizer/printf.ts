// C's printf (C17 7.21.6.1), as glibc prints it on a 32-bit target.
import { decodeUtf8, encodeUtf8 } from "../bytes/utf8.js";
import { numberOf, textOf } from "./arguments.js";
import { ArgType, type Specifier, parseFormat } from "./format.js";
import { floatDigits } from "./printf-float.js";

/** The greatest width, and precision of a number. One damaged `*` argument must not fill the heap. */
export const MAX_WIDTH = 1024;

const MAX_CODE_POINT = 0x10ffff;

/** A specifier with the values of its `*`s filled in. */
interface Field extends Specifier {
  readonly width: number;
  readonly precision: number | undefined;
}

/** Pads with spaces a text that C sees as `size` bytes. */
function pad(field: Field, text: string, size: number = text.length): string {
  if (size >= field.width) return text;
  const spaces = " ".repeat(field.width - size);
  return field.flags.includes("-") ? text + spaces : spaces + text;
}

function padNumber(field: Field, prefix: string, digits: string, mayFill: boolean): string {
  if (mayFill && field.flags.includes("0") && !field.flags.includes("-"))
    digits = digits.padStart(field.width - prefix.length, "0");
  const text = pad(field, prefix + digits);
  return "XFEGA".includes(field.conversion) ? text.toUpperCase() : text;
}

function sign({ flags }: Field, isNegative: boolean): string {
  return isNegative ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
}

/** Wraps a value into the C type that the specifier names. */
function narrow({ type, length }: Field, value: unknown, isSigned: boolean): number | bigint {
  if (type === ArgType.INT64) {
    const whole = typeof value === "bigint" ? value : Math.trunc(numberOf(value));
    const big = typeof whole === "bigint" || Number.isFinite(whole) ? BigInt(whole) : 0n;
    return isSigned ? BigInt.asIntN(64, big) : BigInt.asUintN(64, big);
  }
  const unused = length === "hh" ? 24 : length === "h" ? 16 : 0;
  const bits = numberOf(typeof value === "bigint" ? BigInt.asIntN(32, value) : value) << unused;
  return isSigned ? bits >> unused : bits >>> unused;
}

function formatInteger(field: Field, value: unknown): string {
  const { conversion, precision } = field;
  const isSigned = conversion === "d" || conversion === "i";
  const isPointer = conversion === "p";
  const number = narrow(field, value, isSigned);
  if (isPointer && !number) return pad(field, "(nil)");

  const radix = isSigned || conversion === "u" ? 10 : conversion === "o" ? 8 : 16;
  const magnitude = number < 0 ? -number : number;
  let digits = (number ? magnitude.toString(radix) : "").padStart(precision ?? 1, "0");
  let prefix = isSigned || isPointer ? sign(field, number < 0) : "";
  if (isPointer || field.flags.includes("#")) {
    if (radix === 16 && number) prefix += "0x";
    if (radix === 8 && digits[0] !== "0") digits = `0${digits}`;
  }
  return padNumber(field, prefix, digits, precision === undefined);
}

function formatFloat(field: Field, value: number, isNegative: boolean): string {
  const prefix = sign(field, isNegative);
  if (!Number.isFinite(value)) return padNumber(field, prefix, Number.isNaN(value) ? "nan" : "inf", false);
  const style = field.conversion.toLowerCase();
  const digits = floatDigits(Math.abs(value), style, field.precision, field.flags.includes("#"));
  return padNumber(field, style === "a" ? `${prefix}0x` : prefix, digits, true);
}

/** Width and precision count bytes of UTF-8, as in C. */
function formatString(field: Field, text: string): string {
  if (!field.width && field.precision === undefined) return text;
  const bytes = encodeUtf8(text);
  const size = Math.min(bytes.length, field.precision ?? bytes.length);
  return pad(field, size < bytes.length ? decodeUtf8(bytes, 0, size) : text, size);
}

/** `%lc` takes a code point. `%c` keeps the low byte, as C does, which past ASCII is read as Latin-1. */
function formatCharacter(field: Field, value: unknown): string {
  const code = Number(narrow(field, value, false));
  if (field.length !== "l") return pad(field, String.fromCharCode(code & 0xff));
  const bytes = encodeUtf8(code > MAX_CODE_POINT ? "\ufffd" : String.fromCodePoint(code));
  return pad(field, decodeUtf8(bytes), bytes.length);
}

/**
 * Prints one specifier. `args[at]` is its first argument: the width and the precision, where they are `*`,
 * come before the value. JavaScript's NaN has no sign, so `isNegativeNan` supplies it.
 *
 * Returns undefined if the width or the precision passes MAX_WIDTH.
 */
export function formatSpecifier(
  specifier: Specifier,
  args: readonly unknown[],
  at: number,
  isNegativeNan: boolean = false,
): string | undefined {
  const { source, flags, length, conversion, type } = specifier;
  const width = specifier.width === "*" ? numberOf(args[at++]) | 0 : (specifier.width ?? 0);
  const precision = specifier.precision === "*" ? numberOf(args[at++]) | 0 : (specifier.precision ?? -1);
  if (Math.abs(width) > MAX_WIDTH || (precision > MAX_WIDTH && type !== ArgType.STRING)) return undefined;
  const field: Field = {
    source,
    flags: width < 0 ? `${flags}-` : flags,
    width: Math.abs(width),
    precision: precision < 0 ? undefined : precision,
    length,
    conversion,
    type,
  };
  const value = args[at];
  if (type === ArgType.STRING) return formatString(field, textOf(value));
  if (conversion === "c") return formatCharacter(field, value);
  if (type !== ArgType.FLOAT) return formatInteger(field, value);
  const number = numberOf(value);
  return formatFloat(field, number, isNegativeNan || number < 0 || Object.is(number, -0));
}

/** Never throws: a specifier whose argument is missing, or that is too wide, stays in the text. */
export function sprintf(format: string, args: readonly unknown[]): string {
  let text = "";
  let at = 0;
  for (const part of parseFormat(format).parts) {
    if (typeof part === "string") {
      text += part;
      continue;
    }
    const first = at;
    at += 1 + Number(part.width === "*") + Number(part.precision === "*");
    text += (at <= args.length ? formatSpecifier(part, args, first) : undefined) ?? part.source;
  }
  return text;
}
