// Tokens inside text: `$`, perhaps `{domain}`, then Base64 of a message (perhaps after `64#`), `#` or `16#`
// and 8 hex digits, or `10#` and 10 decimal digits.
import { writeUint32 } from "../../modules/bytes/integers.js";
import { TOKEN_SIZE } from "../../modules/tokenizer/arguments.js";
import { TOKEN_PREFIX } from "../../modules/tokenizer/base64.js";

/** The longest token, in characters from its `$`. It bounds what a stream holds back. */
export const MAX_TOKEN_LENGTH = 8192;
export const MAX_DOMAIN_LENGTH = 256;
/** A token may print one that prints another, to this many in all. */
export const MAX_NESTING = 4;

const [OPEN_BRACE, CLOSE_BRACE, HASH, PAD, DASH, UNDERSCORE] = new TextEncoder().encode("{}#=-_");

/** Each byte's index in any of the alphabets, or -1. */
function valuesOf(...alphabets: string[]): Int8Array {
  const values = new Int8Array(256).fill(-1);
  for (const alphabet of alphabets) [...alphabet].forEach((digit, at) => (values[digit.charCodeAt(0)] = at));
  return values;
}

const ALPHANUMERIC = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
const BASE64 = valuesOf(`${ALPHANUMERIC}+/`, `${ALPHANUMERIC}-_`);
const HEX = valuesOf("0123456789abcdef", "0123456789ABCDEF");
const IN_BODY = valuesOf(`${ALPHANUMERIC}+/-_=#`);
/** A domain may itself be named by a token. */
const IN_DOMAIN = valuesOf(`${ALPHANUMERIC}+/-_=#: \t\${}`);

/** The offset of the brace that closes the one at `open`; `end` if that may be still to come; else -1. */
function closingBrace(bytes: Uint8Array, open: number, end: number): number {
  for (let at = open, depth = 0; at - open <= MAX_DOMAIN_LENGTH + 1; at++) {
    if (at === end) return end;
    if (IN_DOMAIN[bytes[at]] < 0 || (bytes[at] === OPEN_BRACE && ++depth > MAX_NESTING)) break;
    if (bytes[at] === CLOSE_BRACE && --depth === 0) return at;
  }
  return -1;
}

/** Where the token starts that more bytes after `end` might lengthen; `end` if there is none. */
export function unfinishedStart(bytes: Uint8Array, end: number): number {
  const earliest = Math.max(end - MAX_TOKEN_LENGTH, 0);
  let body = end;
  while (body > earliest && IN_BODY[bytes[body - 1]] >= 0) body--;
  for (let at = Math.max(body - MAX_DOMAIN_LENGTH - "${}".length, earliest); at < body; at++) {
    if (bytes[at] !== TOKEN_PREFIX) continue;
    if (at === body - 1 || (bytes[at + 1] === OPEN_BRACE && closingBrace(bytes, at + 1, end) >= body - 1))
      return at;
  }
  return end;
}

/** `-` and `_` are URL-safe Base64, but may as well be the text after it. The offset of the first, or -1. */
export function firstUrlSafe(bytes: Uint8Array, start: number, end: number): number {
  let at = bytes[start + 1] === OPEN_BRACE ? Math.max(closingBrace(bytes, start + 1, end), start) : start;
  end = Math.min(end, start + MAX_TOKEN_LENGTH + 1);
  while (++at < end && IN_BODY[bytes[at]] >= 0) if (bytes[at] === DASH || bytes[at] === UNDERSCORE) return at;
  return -1;
}

/** Reads one token after another into its own fields, so that nothing is allocated. */
export class TokenReader {
  /** The message, in the first `size` bytes. One shorter than a token has zeros after it. */
  readonly message = new Uint8Array(MAX_TOKEN_LENGTH);
  size = 0;
  /** Whether it is a number, which carries no arguments. */
  isNumeric = false;
  /** The offset of the brace after the domain, or 0. */
  domainEnd = 0;
  /** The offset after the token. */
  end = 0;

  /** Reads the token whose `$` is at `start`. Returns false if there is none. */
  read(bytes: Uint8Array, start: number, end: number): boolean {
    end = Math.min(end, start + MAX_TOKEN_LENGTH + 1);
    let at = start + 1;
    this.domainEnd = 0;
    if (at < end && bytes[at] === OPEN_BRACE) {
      this.domainEnd = closingBrace(bytes, at, end);
      if (this.domainEnd < 0) return false;
      at = this.domainEnd + 1;
    }
    let base = 64;
    if (at < end && bytes[at] === HASH) {
      base = 16;
      at++;
    } else if (at + 2 < end && bytes[at + 2] === HASH) {
      base = Number(String.fromCharCode(bytes[at], bytes[at + 1]));
      at += 3;
    }
    this.isNumeric = base !== 64;
    const isWhole = this.isNumeric
      ? this.#readNumber(bytes, at, end, base)
      : this.#readBase64(bytes, at, end);
    return isWhole && this.end - start <= MAX_TOKEN_LENGTH;
  }

  #readNumber(bytes: Uint8Array, at: number, end: number, base: number): boolean {
    this.end = at + (base === 16 ? 8 : 10);
    if ((base !== 16 && base !== 10) || this.end > end) return false;
    let token = 0;
    for (; at < this.end; at++) {
      const digit = HEX[bytes[at]];
      if (digit < 0 || digit >= base) return false;
      token = token * base + digit;
    }
    writeUint32(this.message, 0, token);
    this.size = TOKEN_SIZE;
    return token === token >>> 0;
  }

  #readBase64(bytes: Uint8Array, at: number, end: number): boolean {
    const { message } = this;
    const start = at;
    let size = 0;
    writeUint32(message, 0, 0);
    // Whole groups, for speed. A byte that is no digit makes its group negative.
    for (; at + 4 <= end; at += 4, size += 3) {
      const group =
        (BASE64[bytes[at]] << 18) |
        (BASE64[bytes[at + 1]] << 12) |
        (BASE64[bytes[at + 2]] << 6) |
        BASE64[bytes[at + 3]];
      if (group < 0) break;
      message[size] = group >> 16;
      message[size + 1] = group >> 8;
      message[size + 2] = group;
    }
    for (let bits = 0, count = 0, digit; at < end && (digit = BASE64[bytes[at]]) >= 0; at++) {
      bits = (bits << 6) | digit;
      count += 6;
      if (count >= 8) message[size++] = bits >> (count -= 8);
    }
    const padding = (start - at) & 3;
    this.size = size;
    this.end = at + padding;
    if (!size || padding === 3 || this.end > end) return false;
    return !padding || (bytes[at] === PAD && bytes[this.end - 1] === PAD);
  }
}
