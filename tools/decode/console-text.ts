import { LEVEL_LABELS } from "../../modules/log/metadata.js";
import type { LogLine, TextRecord } from "./console-records.js";
import type { Detokenizer } from "./detokenizer.js";
import { linesOf } from "./log-entry.js";

/** A line of `base64Backend`'s, or of `textBackend`'s. */
const LOG_LINE =
  /^(?:(\d+\.\d+) ([A-Z]{3}) )?\$((?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?) *\n$/;
const LOG_LINE_START = /^(?:\d[\d.]*(?: [A-Z]{0,3} ?)?)?(?:\$[A-Za-z0-9+/=]* *)?\r?$/;
/** What the next bytes could change: a token, or the first half of CR LF. */
const UNFINISHED = /(?:\$[\w+/=#{}:$-]{0,512})?\r?$/;
/** Only the first of a run of CRs can start a match, which keeps a long run quick. */
const LINE_END = /(?<!\r)\r*\n/;
const MAX_HELD = 1024;

/** Turns plain text into records, with its `$` tokens replaced. It holds back only what may be a token. */
export class TextAssembler {
  readonly #detokenizer: () => Detokenizer;
  readonly #onRecord: (record: LogLine | TextRecord) => void;
  readonly #utf8 = new TextDecoder();
  #held = "";
  #isAtLineStart = true;

  constructor(detokenizer: () => Detokenizer, onRecord: (record: LogLine | TextRecord) => void) {
    this.#detokenizer = detokenizer;
    this.#onRecord = onRecord;
  }

  push(bytes: Uint8Array): void {
    const lines = (this.#held + this.#utf8.decode(bytes, { stream: true })).split(LINE_END);
    const rest = lines.pop()!;
    for (const line of lines) this.#emit(`${line}\n`);
    const mayBeLog = this.#isAtLineStart && rest.length <= MAX_HELD && LOG_LINE_START.test(rest);
    const end = mayBeLog ? 0 : UNFINISHED.exec(rest)!.index;
    this.#held = rest.slice(end);
    this.#emit(rest.slice(0, end));
  }

  /** Passes on what is held. */
  flush(): void {
    const held = this.#held;
    this.#held = "";
    this.#emit(held);
  }

  /** As `flush`, where the text cannot go on: a frame has come, or the stream has ended. */
  end(): void {
    this.#held += this.#utf8.decode();
    this.flush();
    this.#isAtLineStart = true;
  }

  #emit(text: string): void {
    if (!text) return;
    const logs = this.#isAtLineStart ? this.#parseLog(text) : undefined;
    this.#isAtLineStart = text.endsWith("\n");
    if (logs) logs.forEach((log) => this.#onRecord(log));
    else this.#onRecord({ kind: "text", text: this.#detokenizer().decodeText(text) });
  }

  #parseLog(text: string): LogLine[] | undefined {
    const [, seconds, label, base64] = LOG_LINE.exec(text) ?? [];
    const log =
      base64 && this.#detokenizer().decodeLog(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)));
    if (!log) return undefined;
    const { message, module = "", file = "" } = log;
    const time = seconds ? Math.round(Number(seconds) * 1e6) : undefined;
    const line: LogLine = {
      kind: "log",
      time,
      level: Math.max(LEVEL_LABELS.indexOf(label), 0),
      flags: 0,
      module,
      file,
      line: 0,
      message,
    };
    return linesOf(line, log);
  }
}
