import { decodeUtf8 } from "../bytes/utf8.js";
import { KIND, Kind, MESSAGE, METADATA, SIZE, TIME } from "./layout.js";
import { FLAGS_MASK, FLAGS_SHIFT, LEVEL_MASK, LINE_MASK, LINE_SHIFT, MODULE_SHIFT } from "./metadata.js";

/** One log call, or a notice that some were lost. It is valid until the next `pop` or log call. */
export interface LogRecord {
  /** How many records were lost at this point. If it is not 0, only `time` means anything besides. */
  readonly dropped: number;
  /** Microseconds, by the log's clock. */
  readonly time: number;
  readonly level: number;
  readonly flags: number;
  /** 0 if it is not known or is past 2047. */
  readonly line: number;
  /** The low 16 bits of the hash of the module's name. */
  readonly moduleToken: number;
  /** False for a call that Redroot's compiler did not tokenize. */
  readonly isTokenized: boolean;
  /** The token and arguments, or the text in UTF-8. */
  readonly message: Uint8Array;
  /** The module's name; "" in a tokenized record, whose token stands for it. */
  readonly module: string;
}

/** The log ring, as a backend sees it. */
export interface LogReader {
  /** The oldest record, which stays in the ring until `pop`. */
  peek(): LogRecord | undefined;
  pop(): void;
}

export interface LogBackend {
  /**
   * Records are waiting. Take what can be sent without blocking; keep `reader`, and take the rest when there
   * is room. It should not log.
   */
  onRecords(reader: LogReader): void;
  /** Another backend has taken its place: it must not use its reader again. */
  close?(): void;
}

/** A window onto the record at `offset` of a ring, so that reading one allocates nothing. */
export class RingRecord implements LogRecord {
  offset = 0;

  constructor(readonly ring: { readonly bytes: Uint8Array; readonly view: DataView }) {}

  get #metadata(): number {
    return this.ring.view.getUint32(this.offset + METADATA, true);
  }

  get #kind(): number {
    return this.ring.bytes[this.offset + KIND];
  }

  get dropped(): number {
    return this.#kind === Kind.LOSS ? this.#metadata : 0;
  }

  get time(): number {
    return this.ring.view.getFloat64(this.offset + TIME, true);
  }

  get level(): number {
    return this.#metadata & LEVEL_MASK;
  }

  get flags(): number {
    return (this.#metadata >> FLAGS_SHIFT) & FLAGS_MASK;
  }

  get line(): number {
    return (this.#metadata >> LINE_SHIFT) & LINE_MASK;
  }

  get moduleToken(): number {
    return this.#metadata >>> MODULE_SHIFT;
  }

  get isTokenized(): boolean {
    return this.#kind === Kind.TOKENIZED;
  }

  /** Where `message` starts and ends in the ring's bytes. */
  get start(): number {
    const start = this.offset + MESSAGE;
    return this.#kind === Kind.TEXT ? start + 1 + this.ring.bytes[start] : start;
  }

  get end(): number {
    return this.offset + MESSAGE + this.ring.bytes[this.offset + SIZE];
  }

  get message(): Uint8Array {
    return this.ring.bytes.subarray(this.start, this.end);
  }

  get module(): string {
    return decodeUtf8(this.ring.bytes, this.offset + MESSAGE + 1, this.start);
  }
}
