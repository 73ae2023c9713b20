import { encodeUtf8 } from "../bytes/utf8.js";

export const MULTIPLIER = 65599;

/** Pigweed's token for a text: a hash of every byte of its UTF-8. */
export function hash(text: string): number {
  const bytes = encodeUtf8(text);
  let sum = bytes.length;
  let coefficient = MULTIPLIER;
  for (let at = 0; at < bytes.length; at++) {
    sum = (sum + Math.imul(coefficient, bytes[at])) | 0;
    coefficient = Math.imul(coefficient, MULTIPLIER);
  }
  return sum >>> 0;
}
