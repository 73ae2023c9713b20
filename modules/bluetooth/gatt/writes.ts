// Writing values. Core Vol 3, Part F, 3.4.5 and 3.4.6.
import { readUint16 } from "../../bytes/integers.js";
import { reportRejection } from "../security/guard.js";
import { concatBytes } from "../security/octets.js";
import { freezeGenerators } from "../security/preload.js";
import { AttError, MAX_VALUE_LENGTH, type Steps, VALUE_HEADER_SIZE, errorResponse } from "./att.js";
import type { Bearer } from "./bearer.js";
import { ask, isAttError } from "./delegate.js";
import { CONFIGURATION_OFFSET } from "./layout.js";
import { Access, Kind } from "./table.js";

const HANDLE = 1;
const PREPARE_OFFSET = 3;
const PREPARE_VALUE = 5;
const EXECUTE_FLAGS = 1;
const CANCEL = 0;
const COMMIT = 1;

/** What one peer may have prepared. Parts that follow on from each other count as one write. */
const MAX_PREPARED_WRITES = 8;
const MAX_PREPARED_BYTES = 2 * MAX_VALUE_LENGTH;

export interface PreparedWrite {
  readonly handle: number;
  readonly offset: number;
  value: Uint8Array;
  /** Its service has gone, and the handle may be another's by now. */
  isStale: boolean;
}

function refusal(
  bearer: Bearer,
  access: Access,
  handle: number,
  offset: number,
  length: number,
): AttError | undefined {
  const denial = bearer.refusal(handle, access);
  if (denial) return denial;
  if (offset > MAX_VALUE_LENGTH) return AttError.INVALID_OFFSET;
  return offset + length > MAX_VALUE_LENGTH ? AttError.INVALID_ATTRIBUTE_VALUE_LENGTH : undefined;
}

/** Every write goes through here, so none can miss the permission check. */
function* writeAttribute(
  bearer: Bearer,
  access: Access,
  handle: number,
  offset: number,
  value: Uint8Array,
): Steps<AttError | undefined> {
  const { database, peerId } = bearer;
  const error = bearer.isClosed
    ? AttError.UNLIKELY_ERROR
    : refusal(bearer, access, handle, offset, value.length);
  if (error) return error;
  if (database.table.kind(handle) === Kind.CONFIGURATION)
    return bearer.subscriptions.write(handle - CONFIGURATION_OFFSET, offset, value);
  const { delegate } = database.owner(handle);
  const answer = yield* ask(() => delegate!.writeValue!(peerId, database.table.id(handle), offset, value));
  if (typeof answer !== "number" || answer === 0) return undefined;
  return isAttError(answer) ? answer : AttError.UNLIKELY_ERROR;
}

export function* write(bearer: Bearer, request: Uint8Array): Steps<Uint8Array> {
  const handle = readUint16(request, HANDLE);
  const error = yield* writeAttribute(bearer, Access.WRITE, handle, 0, request.subarray(VALUE_HEADER_SIZE));
  return error ? errorResponse(request, handle, error) : Uint8Array.of(request[0] + 1);
}

/** A command gets no response, so nothing waits for the delegate and a refusal is silent. */
export function writeCommand(bearer: Bearer, command: Uint8Array): void {
  if (command.length < VALUE_HEADER_SIZE || command.length > bearer.mtu || bearer.caching.isOutOfSync) return;
  const handle = readUint16(command, HANDLE);
  const step = writeAttribute(bearer, Access.COMMAND, handle, 0, command.subarray(VALUE_HEADER_SIZE)).next();
  if (!step.done) reportRejection(step.value);
  bearer.subscriptions.report();
}

/** A wrong offset or length is reported only when the queue is executed (3.4.6.1). */
export function prepareWrite(bearer: Bearer, request: Uint8Array): Uint8Array {
  const handle = readUint16(request, HANDLE);
  const offset = readUint16(request, PREPARE_OFFSET);
  const part = request.subarray(PREPARE_VALUE);
  const denial = bearer.refusal(handle, Access.WRITE);
  if (denial) return errorResponse(request, handle, denial);
  const queue = bearer.preparedWrites;
  const last = queue.filter((each) => each.handle === handle).pop();
  const followsOn = last && last.offset + last.value.length === offset;
  const bytes = queue.reduce((sum, { value }) => sum + value.length, part.length);
  if (bytes > MAX_PREPARED_BYTES || (!followsOn && queue.length === MAX_PREPARED_WRITES))
    return errorResponse(request, handle, AttError.PREPARE_QUEUE_FULL);
  if (followsOn) last.value = concatBytes(last.value, part);
  else queue.push({ handle, offset, value: part, isStale: false });
  // The response echoes the request, which is the bearer's own copy.
  request[0]++;
  return request;
}

/** Nothing is written unless every part passes the server's own checks. */
export function* executeWrite(bearer: Bearer, request: Uint8Array): Steps<Uint8Array> {
  const flags = request[EXECUTE_FLAGS];
  if (flags !== CANCEL && flags !== COMMIT) return errorResponse(request, 0, AttError.INVALID_PDU);
  const queue = flags === COMMIT ? bearer.preparedWrites : [];
  try {
    for (const { handle, offset, value, isStale } of queue) {
      const error = isStale
        ? AttError.INVALID_HANDLE
        : refusal(bearer, Access.WRITE, handle, offset, value.length);
      if (error) return errorResponse(request, handle, error);
    }
    for (const { handle, offset, value, isStale } of queue) {
      const error = isStale
        ? AttError.INVALID_HANDLE
        : yield* writeAttribute(bearer, Access.WRITE, handle, offset, value);
      if (error) return errorResponse(request, handle, error);
    }
    return Uint8Array.of(request[0] + 1);
  } finally {
    bearer.preparedWrites = [];
  }
}

freezeGenerators(writeAttribute, write, executeWrite);
