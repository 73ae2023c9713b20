import { encodeBase64 } from "../bytes/kernels.js";
import { type StatusWithSize, statusWithSize } from "../status/result.js";
import { Status } from "../status/status.js";

/** The `$` that marks a token inside text. */
export const TOKEN_PREFIX = 0x24;

export function prefixedBase64Size(messageSize: number): number {
  return 1 + Math.ceil(messageSize / 3) * 4;
}

/** Writes a binary message as `$` and Base64. Returns the size with OK, or OUT_OF_RANGE, writing nothing. */
export function prefixedBase64Encode(message: Uint8Array, buffer: Uint8Array): StatusWithSize {
  if (buffer.length < prefixedBase64Size(message.length)) return Status.OUT_OF_RANGE;
  buffer[0] = TOKEN_PREFIX;
  return statusWithSize(Status.OK, encodeBase64(buffer, 1, message, 0, message.length));
}
