/** What XS adds to ArrayBuffer. */
interface XsArrayBuffer {
  fromString?(text: string): ArrayBuffer;
}

/** By the number of continuation bytes: the marks of the first byte, and the least code point. */
const LEAD: readonly number[] = Object.freeze([0, 0xc0, 0xe0, 0xf0]);
const LEAST: readonly number[] = Object.freeze([0, 0x80, 0x800, 0x10000]);
const REPLACEMENT = 0xfffd;

export function encodeUtf8(text: string): Uint8Array {
  const xs = ArrayBuffer as XsArrayBuffer;
  // XS stores U+0000 in two bytes, and would pass them on.
  if (xs.fromString && !text.includes("\0")) return new Uint8Array(xs.fromString(text));
  const bytes: number[] = [];
  for (const character of text) {
    const code = character.codePointAt(0)!;
    const more = code < LEAST[1] ? 0 : code < LEAST[2] ? 1 : code < LEAST[3] ? 2 : 3;
    bytes.push(LEAD[more] | (code >> (6 * more)));
    for (let shift = 6 * (more - 1); shift >= 0; shift -= 6) bytes.push(0x80 | ((code >> shift) & 0x3f));
  }
  return Uint8Array.from(bytes);
}

/** Decodes `bytes[start..end)`. Damage becomes U+FFFD, where XS's own decoder would throw. */
export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let text = "";
  while (start < end) {
    const lead = bytes[start++];
    const more = lead < LEAD[1] ? 0 : lead < LEAD[2] ? 1 : lead < LEAD[3] ? 2 : 3;
    let code = lead - LEAD[more];
    let missing = more;
    for (; missing > 0 && start < end && bytes[start] >> 6 === 2; missing--)
      code = (code << 6) | (bytes[start++] & 0x3f);
    const isSurrogate = code >> 11 === 0xd800 >> 11;
    const isValid = more ? !missing && code >= LEAST[more] && code <= 0x10ffff && !isSurrogate : lead < 0x80;
    text += String.fromCodePoint(isValid ? code : REPLACEMENT);
  }
  return text;
}
