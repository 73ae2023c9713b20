// The portable twin of native/redroot_tokenizer.c.
import { writeUint32 } from "../bytes/integers.js";
import { COUNT_BITS, COUNT_MASK, MAX_ARGS, TOKEN_SIZE, TYPE_BITS, TYPE_MASK } from "./arguments.js";
import { encodeArgument, isInt32 } from "./arguments.js";
import { ArgType } from "./format.js";

/**
 * Writes a message into `bytes[start..end)` and returns the offset after it, or that offset's complement if
 * it did not all fit.
 *
 * `numbers` has a bit for each argument that must print as JavaScript would print it. If they are all 32-bit
 * integers, they go as such under `token`; if not, they all go as text under `textToken`.
 */
export type EncodeMessage = (
  bytes: Uint8Array,
  start: number,
  end: number,
  token: number,
  textToken: number,
  numbers: number,
  types: number,
  ...args: unknown[]
) => number;

// The arguments are named one by one because on XS a rest parameter allocates.
// prettier-ignore
export const encodeMessage: EncodeMessage = (bytes, start, end, token, textToken, numbers, types,
  a, b, c, d, e, f, g, h, i, j, k, l, m, n) => {
  if (start < 0 || end < start || end > bytes.length) throw new RangeError("range is outside the bytes");
  if (end - start < TOKEN_SIZE) return ~start;
  const count = Math.min(types & COUNT_MASK, MAX_ARGS);
  let asText = 0;
  let at = start + TOKEN_SIZE;
  // The first pass, when there is one, only finds out which form is needed.
  for (let isWriting = !numbers; ; isWriting = true) {
    for (let index = 0; index < count && at >= 0; index++) {
      const value =
        index < 4 ? (index < 2 ? (index < 1 ? a : b) : index < 3 ? c : d)
        : index < 8 ? (index < 6 ? (index < 5 ? e : f) : index < 7 ? g : h)
        : index < 12 ? (index < 10 ? (index < 9 ? i : j) : index < 11 ? k : l)
        : index < 13 ? m : n;
      if (!isWriting) {
        if ((numbers >> index) & 1 && !isInt32(value)) asText = numbers;
      } else if ((asText >> index) & 1) at = encodeArgument(bytes, at, end, ArgType.STRING, value ?? `${value}`);
      else at = encodeArgument(bytes, at, end, (types >> (COUNT_BITS + index * TYPE_BITS)) & TYPE_MASK, value);
    }
    if (isWriting) break;
  }
  writeUint32(bytes, start, asText ? textToken : token);
  return at;
};
