import { LineError } from "./errors.js";

/** The encoding that a byte-order mark names, if the bytes start with one of UTF-16's. */
export function markedUtf16(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  return bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : undefined;
}

/** A database starts with ASCII, so a zero byte shows UTF-16 even without a mark. */
function encodingOf(bytes: Uint8Array): string {
  return markedUtf16(bytes) ?? (bytes[1] === 0 ? "utf-16le" : bytes[0] === 0 ? "utf-16be" : "utf-8");
}

/** The text of a file in UTF-8 or UTF-16. A legacy code page is refused, because nothing says which it is. */
export function decodeFile(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const [before] = new TextDecoder(encoding).decode(bytes).split("\ufffd", 1);
    const line = before.split("\n").length;
    throw new LineError(line, `this is not ${encoding.toUpperCase()} text; save the file as "CSV UTF-8"`);
  }
}
