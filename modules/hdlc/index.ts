export { type Frame, FrameDecoder } from "./decoder.js";
export { FrameWriter, encodeFrame } from "./encoder.js";
export type { Address } from "./protocol.js";
