import { readUint32 } from "../../modules/bytes/integers.js";
import { FIELD_SEPARATOR, FIELD_START } from "../../modules/log/metadata.js";
import type { Database } from "../tokens/database.js";
import { type DetokenizerOptions, Expander } from "./expander.js";
import { unfinishedStart } from "./syntax.js";
import { Template } from "./template.js";

/** The fields of a log's format. A format without fields is all message. */
export interface LogMessage {
  readonly message: string;
  readonly module: string | undefined;
  readonly file: string | undefined;
}

const FIELD_KEY = new RegExp(`${FIELD_START}([a-zA-Z]\\w*)${FIELD_SEPARATOR}`);
/** A stream hands on its output in pieces of about this size, however much one chunk prints. */
const PIECE_SIZE = 64 * 1024;

function splitFields(format: string): [key: string, template: Template][] {
  const [before, ...rest] = format.split(FIELD_KEY);
  if (before || !rest.length) return [["msg", new Template(format)]];
  return Array.from({ length: rest.length / 2 }, (_, at) => [rest[2 * at], new Template(rest[2 * at + 1])]);
}

/** Turns tokens back into text. No input makes it throw. It sees later changes to its database. */
export class Detokenizer {
  readonly #expander: Expander;
  readonly #fields = new WeakMap<Template, [key: string, template: Template][]>();

  constructor(database: Database, options: DetokenizerOptions = {}) {
    this.#expander = new Expander(database, options);
  }

  /**
   * The text of a binary message. The arguments that it lacks, as after a full buffer, leave their
   * specifiers. Returns undefined if the token is unknown or ambiguous, or if bytes are left over.
   */
  decode(message: Uint8Array, domain: string = ""): string | undefined {
    return this.#printMessage(message, domain, (template) => [["msg", template]])?.get("msg");
  }

  /** As `decode`, but split into fields. The split comes first, so that an argument cannot forge a field. */
  decodeLog(message: Uint8Array): LogMessage | undefined {
    const fields = this.#printMessage(message, "", (template, format) => {
      if (!this.#fields.has(template)) this.#fields.set(template, splitFields(format));
      return this.#fields.get(template)!;
    });
    return (
      fields && { message: fields.get("msg") ?? "", module: fields.get("module"), file: fields.get("file") }
    );
  }

  /** Replaces each `$` token in a text. One that is unknown, ambiguous or damaged stays as it was. */
  decodeText(text: string): string {
    return this.#expander.expandText(text, 0);
  }

  /** As `decodeText`, for a stream of any bytes. It holds back only a token that may be unfinished. */
  async *decodeStream(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let held = new Uint8Array();
    for await (const chunk of chunks) {
      const bytes = new Uint8Array(held.length + chunk.length);
      bytes.set(held);
      bytes.set(chunk, held.length);
      const end = unfinishedStart(bytes);
      held = bytes.slice(end);
      yield* this.#pieces(bytes, end);
    }
    yield* this.#pieces(held, held.length);
  }

  *#pieces(bytes: Uint8Array, end: number): Generator<Uint8Array> {
    const { output } = this.#expander;
    for (let at = 0; at < end;) {
      output.length = 0;
      at = this.#expander.expand(bytes, at, end, 0, PIECE_SIZE);
      if (output.length) yield output.bytes.slice(0, output.length);
    }
  }

  #printMessage(
    message: Uint8Array,
    domain: string,
    split: (template: Template, format: string) => [key: string, template: Template][],
  ): Map<string, string> | undefined {
    if (!message.length) return undefined;
    const { database, options, output, printer, resolver } = this.#expander;
    // Bytes past the end read as zero, which extends a masked token as it should be.
    const token = readUint32(message, 0);
    const entries = database.lookup(token, domain);
    if (!entries.length) options.onUnknownToken?.(token, domain);
    const index = resolver.chooseByFit(entries, message, message.length);
    if (index < 0) return undefined;

    output.length = 0;
    printer.start(message, message.length);
    const printed = split(resolver.templatesOf(entries)[index], entries[index].text).map(
      ([key, template]) => {
        printer.print(template);
        return [key, output.takeText(0)];
      },
    );
    if (printer.hasLeftover) return undefined;
    // Only now, because nested tokens use the printer too.
    return new Map(printed.map(([key, text]) => [key, this.#expander.expandText(text, 1)]));
  }
}
