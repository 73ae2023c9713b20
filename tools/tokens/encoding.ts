import { LineError } from "./errors.js";

/** A database starts with ASCII, so a zero byte shows UTF-16 even without a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (second === 0 || (first === 0xff && second === 0xfe)) return "utf-16le";
  return first === 0 || (first === 0xfe && second === 0xff) ? "utf-16be" : "utf-8";
}

/**
 * A file in UTF-8 or UTF-16, as UTF-8 with no byte-order mark and no Ctrl-Z at its end. A legacy code page is
 * refused, because nothing says which it is.
 */
export function toUtf8(bytes: Uint8Array): Uint8Array {
  const encoding = encodingOf(bytes.subarray(0, 2));
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const [before] = new TextDecoder(encoding).decode(bytes).split("\ufffd", 1);
    let line = 1;
    for (let at = 0; (at = before.indexOf("\n", at) + 1);) line++;
    throw new LineError(line, `this is not ${encoding.toUpperCase()} text; save the file as "CSV UTF-8"`);
  }
  return new TextEncoder().encode(text.endsWith("\x1a") ? text.slice(0, -1) : text);
}
