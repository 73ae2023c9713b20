// From a format to the printf texts that get tokens. The compiler does this at build time; code that it did
// not compile does the same at run time.
import { MAX_ARGS } from "./arguments.js";
import { ArgType, argTypesOf, parseFormat } from "./format.js";

/**
 * What is known of an argument: "other" prints as its text, and an object is a name with a nested token. If it
 * has a `lookUp`, its value may turn out to be no integer, and the name then travels as text.
 */
export type ValueKind =
  "number" | "bigint" | "other" | { readonly format: string; readonly lookUp?: unknown };

/** A message's two forms, as `encodeMessage` takes them. They are the same unless `numbers` has a bit set. */
export class MessagePlan {
  format = "";
  textFormat = "";
  numbers = 0;
  readonly types: ArgType[] = [];

  /** Appends a printf format. Throws a SyntaxError if it is not one. */
  addPrintf(format: string): this {
    const parsed = parseFormat(format);
    if (parsed.invalid !== undefined)
      throw new SyntaxError(`"${parsed.invalid}" is not a printf conversion; write %% for a percent sign`);
    return this.#add(format, format, argTypesOf(parsed));
  }

  addText(text: string): this {
    return this.addPrintf(text.split("%").join("%%"));
  }

  /** Appends a value that prints as JavaScript prints it. `layout` is printf's flags and width. */
  addValue(kind: ValueKind, layout = ""): this {
    const name = typeof kind === "object" && !layout ? kind : undefined;
    if (name && !name.lookUp) return this.addPrintf(name.format);
    if (!name && kind !== "number") return this.addPrintf(`%${layout}s`);
    this.numbers |= 1 << this.types.length;
    return this.#add(name?.format ?? `%${layout}d`, `%${layout}s`, [ArgType.INT32]);
  }

  /** Appends a format in the style of Rust's `core::fmt`. Throws a SyntaxError if it is not one. */
  addBraces(format: string, kinds: readonly ValueKind[]): this {
    for (let at = 0; at < format.length;) {
      const character = format[at];
      const isBrace = character === "{" || character === "}";
      if (!isBrace || format[at + 1] === character) {
        this.addText(character);
        at += isBrace ? 2 : 1;
        continue;
      }
      const end = character === "{" ? format.indexOf("}", at) : -1;
      if (end < 0) throw new SyntaxError(`"${character}" has no partner; write it twice for a brace`);
      this.#addPlaceholder(format.slice(at + 1, end), kinds[this.types.length] ?? "other");
      at = end + 1;
    }
    return this;
  }

  /** `{}`, or `{:` then alignment, sign, `#`, zero, width, precision and one of `x X o e E ?`. */
  #addPlaceholder(inside: string, kind: ValueKind): void {
    let rest = inside;
    const take = (characters: string, most = 1): string => {
      let count = 0;
      while (count < most && count < rest.length && characters.includes(rest[count])) count++;
      const taken = rest.slice(0, count);
      rest = rest.slice(count);
      return taken;
    };
    const hasOptions = take(":");
    const alignment = take("<>");
    const flags = take("+") + take("#") + take("0");
    const width = take("0123456789", Infinity);
    const precision = take(".") && `.${take("0123456789", Infinity)}`;
    const style = take("xXoeE?").replace("?", "");
    const isMisplaced = style && typeof kind === "object";
    if (rest || isMisplaced || (inside && !hasOptions) || precision === ".")
      throw new SyntaxError(`"{${inside}}" is not a supported placeholder`);

    const isLeft = width && (alignment ? alignment === "<" : kind !== "number" && kind !== "bigint");
    const layout = (isLeft ? "-" : "") + flags + width + precision;
    if (style) this.addPrintf(`%${layout}${kind === "bigint" ? "ll" : ""}${style}`);
    else if (precision && kind === "number") this.addPrintf(`%${layout}f`);
    else if (flags && kind === "bigint") this.addPrintf(`%${layout}lld`);
    else this.addValue(kind, layout);
  }

  #add(format: string, textFormat: string, types: readonly ArgType[]): this {
    this.format += format;
    this.textFormat += textFormat;
    if (this.types.push(...types) > MAX_ARGS)
      throw new SyntaxError(`a message takes at most ${MAX_ARGS} arguments`);
    return this;
  }
}
