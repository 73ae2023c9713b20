import type { Database } from "../tokens/database.js";
import { type DetokenizerOptions, Expander } from "./expander.js";
import { unfinishedStart } from "./syntax.js";

/** The fields of a log's format. A format without fields is all message. */
export interface LogMessage {
  readonly message: string;
  readonly module: string | undefined;
  readonly file: string | undefined;
  /** The function that made the call, if it has a name. */
  readonly function?: string;
  /** The lines of a hexdump with more than one, which `message` has too, with newlines between them. */
  readonly rows?: readonly string[];
}

/** A stream hands on its output in pieces of about this size, however much one chunk prints. */
const PIECE_SIZE = 256 * 1024;

/** Turns tokens back into text. No input makes it throw. It sees later changes to its database. */
export class Detokenizer {
  readonly #expander: Expander;

  constructor(database: Database, options: DetokenizerOptions = {}) {
    this.#expander = new Expander(database, options);
  }

  /**
   * The text of a binary message. The arguments that it lacks, as after a full buffer, leave their
   * specifiers. Returns undefined if the token is unknown or ambiguous, or if bytes are left over.
   */
  decode(message: Uint8Array, domain: string = ""): string | undefined {
    const rows = this.#expander.expandMessage(message, domain, false);
    return rows?.map((fields) => fields.get("msg")).join("\n");
  }

  /** As `decode`, but split into fields. The split comes first, so that an argument cannot forge a field. */
  decodeLog(message: Uint8Array): LogMessage | undefined {
    const all = this.#expander.expandMessage(message, "", true);
    if (!all) return undefined;
    const [fields] = all;
    const rows = all.map((row) => row.get("msg") ?? "");
    return {
      message: rows.join("\n"),
      module: fields.get("module"),
      file: fields.get("file"),
      ...(fields.has("function") && { function: fields.get("function") }),
      ...(rows.length > 1 && { rows }),
    };
  }

  /** Replaces each `$` token in a text. One that is unknown, ambiguous or damaged stays as it was. */
  decodeText(text: string): string {
    return this.#expander.expandText(text, 0);
  }

  /** As `decodeText`, for a stream of any bytes. It holds back only a token that may be unfinished. */
  async *decodeStream(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let buffer = new Uint8Array();
    let held = 0;
    for await (const chunk of chunks) {
      const size = held + chunk.length;
      if (size > buffer.length) {
        const old = buffer;
        buffer = new Uint8Array(2 * size);
        buffer.set(old);
      }
      buffer.set(chunk, held);
      const end = unfinishedStart(buffer, size);
      yield* this.#pieces(buffer, end);
      buffer.copyWithin(0, end, size);
      held = size - end;
    }
    yield* this.#pieces(buffer, held);
  }

  *#pieces(bytes: Uint8Array, end: number): Generator<Uint8Array> {
    const { output } = this.#expander;
    for (let at = 0; at < end;) {
      at = this.#expander.expand(bytes, at, end, 0, PIECE_SIZE);
      if (output.length) yield output.bytes.slice(0, output.length);
    }
  }
}
