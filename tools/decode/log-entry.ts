import { readUint32 } from "../../modules/bytes/integers.js";
import type { LogEntry } from "../../modules/console/protocol.js";
import { LEVEL_MASK, LINE_SHIFT, MODULE_DOMAIN } from "../../modules/log/metadata.js";
import type { Message } from "../../modules/rpc/protobuf.js";
import type { Database } from "../tokens/database.js";
import type { LogLine } from "./console-records.js";
import type { Detokenizer, LogMessage } from "./detokenizer.js";

const utf8 = new TextDecoder();
/** Text may hold tabs, newlines and escapes. A token and its arguments seldom lack the other controls. */
// eslint-disable-next-line no-control-regex
const BINARY = /[\0-\x06\x0e-\x1a\x1c-\x1f\ufffd]/;

/** A field that is no known token: text, in which there may be tokens, or else `$` and Base64. */
export function decodeUntokenized(bytes: Uint8Array, detokenizer: Detokenizer): string {
  const text = utf8.decode(bytes);
  return BINARY.test(text) ? `$${btoa(String.fromCharCode(...bytes))}` : detokenizer.decodeText(text);
}

/** A module or a file, which may be a token of four bytes. */
function decodeName(
  bytes: Uint8Array | undefined,
  domain: string,
  database: Database,
  detokenizer: Detokenizer,
): string {
  if (!bytes?.length) return "";
  const token = bytes.length === 4 ? readUint32(bytes, 0) : undefined;
  const [entry] = token === undefined ? [] : [...database.lookup(token, domain), ...database.lookup(token)];
  return entry?.text ?? decodeUntokenized(bytes, detokenizer);
}

/** `line` as it is, or once for each row of a hexdump, with what else the token said of it. */
export function linesOf(line: LogLine, log: LogMessage | undefined): LogLine[] {
  const whole = log?.function === undefined ? line : { ...line, function: log.function };
  return log?.rows?.map((message) => ({ ...whole, message })) ?? [whole];
}

export function decodeLogEntry(
  entry: Message<typeof LogEntry>,
  time: number | undefined,
  database: Database,
  detokenizer: Detokenizer,
): LogLine[] {
  const { message = new Uint8Array(0), lineLevel = 0, flags = 0 } = entry;
  const log = detokenizer.decodeLog(message);
  const line: LogLine = {
    kind: "log",
    time,
    level: lineLevel & LEVEL_MASK,
    flags,
    module: log?.module ?? decodeName(entry.module, MODULE_DOMAIN, database, detokenizer),
    file: log?.file ?? decodeName(entry.file, "", database, detokenizer),
    line: lineLevel >>> LINE_SHIFT,
    message: log?.message ?? decodeUntokenized(message, detokenizer),
  };
  return linesOf(line, log);
}
