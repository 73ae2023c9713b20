// Formats, parsed once and packed side by side. With a few objects for each instead, a log that uses thousands
// of formats spends most of its time waiting for memory.
import { type Specifier, parseFormat } from "../../modules/tokenizer/format.js";
import { Output } from "./output.js";
import { Conversion } from "./shortcuts.js";

/** The offset of a format's first step in `Templates.code`. */
export type Template = number;

// A step is the size of some literal text, the index of the conversion that follows it, and that text.
export const STEP_CONVERSION = 4;
export const STEP_TEXT = 8;
/** In place of a conversion, in the last step. The second says that there is a `$` in the format. */
const END = -1;
export const END_WITH_DOLLAR = -2;

export class Templates {
  readonly code = new Output();
  /** Formats share these, so the common ones stay in the processor's cache. */
  readonly conversions: Conversion[] = [];
  readonly #indices = new Map<string, number>();

  add(format: string): Template {
    const template = this.code.length;
    let text = "";
    for (const part of parseFormat(format).parts) {
      if (typeof part !== "string") this.#addStep(text, this.#indexOf(part));
      text = typeof part === "string" ? part : "";
    }
    this.#addStep(text, format.includes("$") ? END_WITH_DOLLAR : END);
    return template;
  }

  clear(): void {
    this.code.length = this.conversions.length = 0;
    this.#indices.clear();
  }

  #addStep(text: string, conversion: number): void {
    const { code } = this;
    const step = code.length;
    code.reserve(STEP_TEXT);
    code.length += STEP_TEXT;
    code.text(text);
    code.view.setInt32(step, code.length - step - STEP_TEXT, true);
    code.view.setInt32(step + STEP_CONVERSION, conversion, true);
  }

  #indexOf(specifier: Specifier): number {
    if (!this.#indices.has(specifier.source))
      this.#indices.set(specifier.source, this.conversions.push(new Conversion(specifier)) - 1);
    return this.#indices.get(specifier.source)!;
  }
}
