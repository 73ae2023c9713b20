// Reading values. Core Vol 3, Part F, 3.4.4.
import { readUint16 } from "../../bytes/integers.js";
import { reportFault } from "../security/guard.js";
import { freezeGenerators } from "../security/preload.js";
import { AttError, AttOpcode, MAX_VALUE_LENGTH, ResponseWriter, type Steps, errorResponse } from "./att.js";
import type { Bearer } from "./bearer.js";
import { ask, isAttError } from "./delegate.js";
import { CONFIGURATION_OFFSET } from "./layout.js";
import { Access, Kind } from "./table.js";

const HANDLE = 1;
const BLOB_OFFSET = 3;

/** The rest of a value that did not fit, kept so that the peer gets all its parts from one version. */
export interface LongRead {
  readonly handle: number;
  readonly offset: number;
  readonly rest: Uint8Array;
}

/** Every read goes through here, so none can miss the permission check. Gives the value from `offset` on. */
export function* readAttribute(bearer: Bearer, handle: number, offset: number): Steps<Uint8Array | AttError> {
  const { database, longRead } = bearer;
  const refusal = bearer.refusal(handle, Access.READ);
  if (refusal) return refusal;
  if (longRead?.handle === handle && longRead.offset === offset) return longRead.rest;
  const kind = database.table.kind(handle);
  if (kind !== Kind.DELEGATED) {
    const value =
      kind === Kind.DECLARATION
        ? database.table.data(handle)
        : Uint8Array.of(bearer.subscriptions.bits(handle - CONFIGURATION_OFFSET), 0);
    return valueFrom(value, offset);
  }
  if (offset > MAX_VALUE_LENGTH) return AttError.INVALID_OFFSET;
  if (bearer.isClosed) return AttError.UNLIKELY_ERROR;
  const service = database.owner(handle);
  const answer = yield* ask(() =>
    service.delegate!.readValue!(bearer.peerId, database.table.id(handle), offset),
  );
  if (!service.delegate) return AttError.INVALID_HANDLE;
  if (isAttError(answer)) return answer;
  if (answer instanceof Uint8Array && offset + answer.length <= MAX_VALUE_LENGTH)
    return bearer.refusal(handle, Access.READ) ?? answer;
  reportFault("a read must give an ATT error or a Uint8Array of at most 512 bytes");
  return AttError.UNLIKELY_ERROR;
}

/** The answer to a read at `offset`, given the whole value. */
export function valueFrom(value: Uint8Array, offset: number): Uint8Array | AttError {
  return offset > value.length ? AttError.INVALID_OFFSET : value.subarray(offset);
}

/** How much of `value` to send when `most` bytes fit. If that fills the packet, the peer will ask for more. */
export function keepForLongRead(
  bearer: Bearer,
  handle: number,
  offset: number,
  value: Uint8Array,
  most: number,
): number {
  if (value.length < most) return value.length;
  bearer.longRead = { handle, offset: offset + most, rest: new Uint8Array(value.subarray(most)) };
  return most;
}

/** Read and Read Blob. */
export function* read(bearer: Bearer, request: Uint8Array): Steps<Uint8Array> {
  const handle = readUint16(request, HANDLE);
  const offset = request[0] === AttOpcode.READ_BLOB ? readUint16(request, BLOB_OFFSET) : 0;
  const value = yield* readAttribute(bearer, handle, offset);
  bearer.longRead = undefined;
  if (typeof value === "number") return errorResponse(request, handle, value);
  const response = new ResponseWriter(request, bearer.mtu);
  response.add(value, keepForLongRead(bearer, handle, offset, value, response.room));
  return response.finish();
}

/** Read Multiple, and Read Multiple Variable, which puts its length before each value. */
export function* readMultiple(bearer: Bearer, request: Uint8Array): Steps<Uint8Array> {
  for (let at = HANDLE; at < request.length; at += 2) {
    const handle = readUint16(request, at);
    const refusal = bearer.refusal(handle, Access.READ);
    if (refusal) return errorResponse(request, handle, refusal);
  }
  const hasLengths = request[0] === AttOpcode.READ_MULTIPLE_VARIABLE;
  const response = new ResponseWriter(request, bearer.mtu);
  for (let at = HANDLE; at < request.length && response.room >= (hasLengths ? 2 : 1); at += 2) {
    const handle = readUint16(request, at);
    const value = yield* readAttribute(bearer, handle, 0);
    if (typeof value === "number") return errorResponse(request, handle, value);
    if (hasLengths) response.addUint16(value.length);
    response.add(value);
  }
  return response.finish();
}

freezeGenerators(readAttribute, read, readMultiple);
