// Formats as types, so that an editor shows a wrong argument. The compiler makes the same checks again, and
// also on the formats that these types cannot read.

/** The arguments of a format that is not one literal, such as a template or a concatenation. */
type Unchecked = unknown[];
type IsLiteral<Format extends string> = Record<never, never> extends Record<Format, true> ? false : true;

type Digit = "0" | "1" | "2" | "3" | "4" | "5" | "6" | "7" | "8" | "9";
type Modifier = Digit | "-" | "+" | "#" | "." | "h" | "l" | "z" | "t" | "L";

type ValueOf<Conversion, IsWide> = Conversion extends "d" | "i" | "o" | "u" | "x" | "X"
  ? IsWide extends true
    ? number | bigint
    : number | boolean
  : Conversion extends "c" | "p" | "f" | "F" | "e" | "E" | "g" | "G" | "a" | "A"
    ? number
    : Conversion extends "s"
      ? unknown
      : never;

type Scan<Text, Args extends unknown[]> = Text extends `${string}%${infer Rest}`
  ? Rest extends `%${infer After}`
    ? Scan<After, Args>
    : Specifier<Rest, Args, false>
  : Args;

type Specifier<Text, Args extends unknown[], IsWide> = Text extends `ll${infer Rest}` | `j${infer Rest}`
  ? Specifier<Rest, Args, true>
  : Text extends `${infer Next}${infer Rest}`
    ? Next extends Modifier
      ? Specifier<Rest, Args, IsWide>
      : Next extends "*"
        ? Specifier<Rest, [...Args, number], IsWide>
        : [ValueOf<Next, IsWide>] extends [never]
          ? Unchecked
          : Scan<Rest, [...Args, ValueOf<Next, IsWide>]>
    : Unchecked;

/** The arguments that a printf format takes. */
export type PrintfArgs<Format extends string> = IsLiteral<Format> extends true ? Scan<Format, []> : Unchecked;

type ScanBraces<Text, Args extends unknown[]> = Text extends `${string}{${infer Rest}`
  ? Rest extends `{${infer After}`
    ? ScanBraces<After, Args>
    : Rest extends `${infer Options}}${infer After}`
      ? ScanBraces<
          After,
          [...Args, Options extends `${string}${"x" | "X" | "o" | "e" | "E"}` ? number | bigint : unknown]
        >
      : Unchecked
  : Args;

/** The arguments that a `{}` format takes. */
export type FmtArgs<Format extends string> =
  IsLiteral<Format> extends true ? ScanBraces<Format, []> : Unchecked;

/**
 * TypeScript folds a template such as `${50}%free` into a literal, which then reads as a format. So the types
 * let any call go without arguments, and only the compiler says when a format lacks them.
 */
export type OrNone<Args extends unknown[]> = Args | [];

/** A template that has a `never` in it, as in the default of an exhaustive switch, is inferred as `never` too. */
export type AnyText<Format extends string> = Format | ([Format] extends [never] ? string : never);
