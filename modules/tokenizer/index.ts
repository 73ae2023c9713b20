export { prefixedBase64Encode } from "./base64.js";
export type { FmtArgs, PrintfArgs } from "./format-types.js";
export { hash } from "./hash.js";
export {
  type MessageWriter,
  type Tokenizer,
  tokenizeFmtToBuffer,
  tokenizeFmtToWriter,
  tokenizeString,
  tokenizeToBuffer,
  tokenizeToWriter,
  tokenizer,
} from "./tokenize.js";
