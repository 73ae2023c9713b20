export { ByteRing } from "./ring.js";
export type { ByteStream } from "./stream.js";
export { decodeUtf8, encodeUtf8 } from "./utf8.js";
