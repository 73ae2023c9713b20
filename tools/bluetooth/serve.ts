import type { Duplex } from "node:stream";
import {
  MESSAGE_HEADER_SIZE,
  type Message,
  bodySize,
  decodeMessage,
  encodeMessage,
} from "../../modules/bluetooth/security/remote/calls.js";
import { Status } from "../../modules/status/index.js";

/** A status alone, or what goes with OK. */
export type Answer = Status | Uint8Array | readonly [Uint8Array, Uint8Array];

function encodeAnswer(answer: Answer): Uint8Array {
  if (typeof answer === "number") return encodeMessage(answer);
  return answer instanceof Uint8Array
    ? encodeMessage(Status.OK, answer)
    : encodeMessage(Status.OK, ...answer);
}

/** Answers the calls that the simulated device makes over a port. It waits for each answer before it goes on. */
export function serveCalls(port: Duplex, answer: (call: Message) => Answer): void {
  let bytes = Buffer.alloc(0);
  port.on("data", (chunk: Buffer) => {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length < MESSAGE_HEADER_SIZE || bytes.length < MESSAGE_HEADER_SIZE + bodySize(bytes)) return;
    const call = decodeMessage(bytes, bytes.subarray(MESSAGE_HEADER_SIZE));
    bytes = Buffer.alloc(0);
    port.write(encodeAnswer(answer(call)));
  });
}
