// printf formats (C17 7.21.6.1), as the compiler, the device and the decoders all read them.

/** How an argument travels in a tokenized message. */
export const ArgType = Object.freeze({ INT32: 0, INT64: 1, FLOAT: 2, STRING: 3 } as const);
export type ArgType = (typeof ArgType)[keyof typeof ArgType];

/** One conversion, such as `%-8.3lld`. A width or precision of "*" is an INT32 argument before the value. */
export interface Specifier {
  readonly source: string;
  readonly flags: string;
  readonly width: number | "*" | undefined;
  readonly precision: number | "*" | undefined;
  readonly length: string;
  readonly conversion: string;
  readonly type: ArgType;
}

export interface Format {
  /** Literal text, with `%%` already made `%`, and conversions, in order. */
  readonly parts: readonly (string | Specifier)[];
  /** The first `%` that starts no supported conversion, with what follows. It stays in `parts` as text. */
  readonly invalid: string | undefined;
}

/** The end of the run of `characters` that starts at `at`. A RegExp would link XS's whole engine for them. */
function span(text: string, at: number, characters: string): number {
  while (at < text.length && characters.includes(text[at])) at++;
  return at;
}

function amountEnd(text: string, at: number): number {
  return text[at] === "*" ? at + 1 : span(text, at, "0123456789");
}

function amount(text: string): number | "*" {
  return text === "*" ? text : Number(text);
}

function parseSpecifier(format: string, start: number): Specifier | undefined {
  const flagsEnd = span(format, start + 1, "-+ #0");
  const widthEnd = amountEnd(format, flagsEnd);
  const precisionEnd = format[widthEnd] === "." ? amountEnd(format, widthEnd + 1) : widthEnd;
  const lengthEnd = span(format, precisionEnd, "hljztL");
  const length = format.slice(precisionEnd, lengthEnd);
  const conversion = format.charAt(lengthEnd);
  if (!conversion || (length.length > 1 && length !== "hh" && length !== "ll")) return undefined;

  let type: ArgType;
  if ("diouxX".includes(conversion)) type = length === "ll" || length === "j" ? ArgType.INT64 : ArgType.INT32;
  else if ("cp".includes(conversion)) type = ArgType.INT32;
  else if ("fFeEgGaA".includes(conversion)) type = ArgType.FLOAT;
  else if (conversion === "s") type = ArgType.STRING;
  else return undefined;
  return {
    source: format.slice(start, lengthEnd + 1),
    flags: format.slice(start + 1, flagsEnd),
    width: widthEnd > flagsEnd ? amount(format.slice(flagsEnd, widthEnd)) : undefined,
    precision: precisionEnd > widthEnd ? amount(format.slice(widthEnd + 1, precisionEnd)) : undefined,
    length,
    conversion,
    type,
  };
}

export function parseFormat(format: string): Format {
  const parts: (string | Specifier)[] = [];
  let invalid: string | undefined;
  let text = "";
  let at = 0;
  for (let percent; (percent = format.indexOf("%", at)) >= 0;) {
    text += format.slice(at, percent);
    const specifier = parseSpecifier(format, percent);
    if (specifier) {
      if (text) parts.push(text);
      parts.push(specifier);
      text = "";
      at = percent + specifier.source.length;
    } else {
      const isEscape = format[percent + 1] === "%";
      if (!isEscape) invalid ??= format.slice(percent, percent + 4);
      text += "%";
      at = percent + (isEscape ? 2 : 1);
    }
  }
  text += format.slice(at);
  if (text) parts.push(text);
  return { parts, invalid };
}

/** The type of each argument that a format takes, in order. */
export function argTypesOf(format: Format): ArgType[] {
  const types: ArgType[] = [];
  for (const part of format.parts) {
    if (typeof part === "string") continue;
    if (part.width === "*") types.push(ArgType.INT32);
    if (part.precision === "*") types.push(ArgType.INT32);
    types.push(part.type);
  }
  return types;
}
