import { parseFormat } from "../../modules/tokenizer/format.js";
import { Conversion } from "./shortcuts.js";

const encoder = new TextEncoder();

/** A format, parsed once and kept ready to print. */
export class Template {
  /** The literal text, in UTF-8. Conversion `n` goes in at offset `gaps[n]`. */
  readonly literal: Uint8Array;
  readonly gaps: number[] = [];
  readonly conversions: Conversion[] = [];
  /** Whether what it prints could hold a `$`, and so another token. */
  readonly mayNest: boolean;

  constructor(format: string) {
    let literal = "";
    let size = 0;
    for (const part of parseFormat(format).parts) {
      if (typeof part === "string") {
        literal += part;
        size += encoder.encode(part).length;
      } else {
        this.gaps.push(size);
        this.conversions.push(new Conversion(part));
      }
    }
    this.literal = encoder.encode(literal);
    this.mayNest =
      literal.includes("$") || this.conversions.some(({ specifier }) => "sc".includes(specifier.conversion));
  }
}
