import {
  MAX_PART_SIZE,
  MESSAGE_HEADER_SIZE,
  type Message,
  bodySize,
  decodeMessage,
  encodeMessage,
} from "../../../modules/bluetooth/security/remote/calls.js";
import { type ErrorStatus, type Result, Status, isOk } from "../../../modules/status/index.js";
import type { Port } from "../port.js";

/** Blocks until Node has answered. */
export function call(
  port: Port,
  code: number,
  first?: ArrayLike<number>,
  second?: ArrayLike<number>,
): Result<Message> {
  if (Math.max(first?.length ?? 0, second?.length ?? 0) > MAX_PART_SIZE) return Status.INTERNAL;
  port.writeAll(encodeMessage(code, first, second));
  const header = new Uint8Array(MESSAGE_HEADER_SIZE);
  if (!port.readExactly(header)) return Status.INTERNAL;
  const body = new Uint8Array(bodySize(header));
  if (!port.readExactly(body)) return Status.INTERNAL;
  const answer = decodeMessage(header, body);
  return answer.code === Status.OK ? answer : (answer.code as ErrorStatus);
}

export function bytesOf(answer: Result<Message>): Result<Uint8Array> {
  return isOk(answer) ? answer.first : answer;
}
