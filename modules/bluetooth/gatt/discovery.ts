// The requests that search a range of handles. Core Vol 3, Part F, 3.4.3 and 3.4.4.
import { readUint16 } from "../../bytes/integers.js";
import { isSameBytes } from "../security/octets.js";
import { freezeGenerators } from "../security/preload.js";
import { AttError, ResponseWriter, type Steps, errorResponse } from "./att.js";
import type { Bearer } from "./bearer.js";
import { keepForLongRead, readAttribute } from "./reads.js";
import { AttributeType, Kind } from "./table.js";
import { SHORT_UUID_SIZE, shortenUuid } from "./uuid.js";

const HANDLE_SIZE = 2;
const START = 1;
const END = 3;
const TYPE = 5;
/** An entry's length must fit in a byte. */
const MAX_ENTRY_SIZE = 255;
const SHORT_UUID_FORMAT = 1;
const LONG_UUID_FORMAT = 2;

interface Range {
  readonly start: number;
  readonly end: number;
  readonly type: Uint8Array;
  /** The 16-bit type, or -1 if there is none. */
  readonly shortType: number;
}

export function rangeOf(request: Uint8Array, typeEnd = request.length): Range {
  const type = shortenUuid(request.subarray(TYPE, typeEnd));
  const shortType = type.length === SHORT_UUID_SIZE ? readUint16(type, 0) : -1;
  return { start: readUint16(request, START), end: readUint16(request, END), type, shortType };
}

/** The next handle after `previous` that is in the range and has its type, if it gives one; else 0. */
function nextMatch({ database: { table } }: Bearer, range: Range, previous = range.start - 1): number {
  const { start, type, shortType } = range;
  const end = start === 0 ? 0 : Math.min(range.end, table.lastHandle);
  for (let handle = previous + 1; handle <= end; handle++) {
    if (table.kind(handle) === Kind.NONE) continue;
    if (!type.length) return handle;
    if (shortType > 0 ? table.shortType(handle) === shortType : isSameBytes(table.type(handle), type))
      return handle;
  }
  return 0;
}

function finish(request: Uint8Array, { start, end }: Range, response: ResponseWriter): Uint8Array {
  if (start === 0 || start > end) return errorResponse(request, start, AttError.INVALID_HANDLE);
  return response.length > 1
    ? response.finish()
    : errorResponse(request, start, AttError.ATTRIBUTE_NOT_FOUND);
}

function isService(type: number): boolean {
  return type === AttributeType.PRIMARY_SERVICE || type === AttributeType.SECONDARY_SERVICE;
}

/** The last handle of the service or characteristic that begins at `handle`. Part G, 2.5.3. */
function groupEnd({ database }: Bearer, handle: number): number {
  const type = database.table.shortType(handle);
  const { end } = database.owner(handle);
  if (isService(type)) return end;
  if (type === AttributeType.CHARACTERISTIC)
    while (handle < end && database.table.kind(handle + 1) !== Kind.DECLARATION) handle++;
  return handle;
}

export function findInformation(bearer: Bearer, request: Uint8Array): Uint8Array {
  const range = rangeOf(request);
  const response = new ResponseWriter(request, bearer.mtu);
  let size = 0;
  for (let handle = nextMatch(bearer, range); handle; handle = nextMatch(bearer, range, handle)) {
    const type = bearer.database.table.type(handle);
    if (!size) response.addUint8(type.length === SHORT_UUID_SIZE ? SHORT_UUID_FORMAT : LONG_UUID_FORMAT);
    size ||= type.length;
    if (type.length !== size || response.room < HANDLE_SIZE + size) break;
    response.addUint16(handle);
    response.add(type);
  }
  return finish(request, range, response);
}

export function* findByTypeValue(bearer: Bearer, request: Uint8Array): Steps<Uint8Array> {
  const range = rangeOf(request, TYPE + SHORT_UUID_SIZE);
  const given = request.subarray(TYPE + SHORT_UUID_SIZE);
  const wanted = isService(range.shortType) ? shortenUuid(given) : given;
  const response = new ResponseWriter(request, bearer.mtu);
  for (let handle = nextMatch(bearer, range); handle; handle = nextMatch(bearer, range, handle)) {
    if (response.room < 2 * HANDLE_SIZE) break;
    // A value that the peer may not read never matches, or the peer could guess at it.
    const value = yield* readAttribute(bearer, handle, 0);
    if (typeof value === "number" || !isSameBytes(value, wanted)) continue;
    response.addUint16(handle);
    response.addUint16(groupEnd(bearer, handle));
  }
  return finish(request, range, response);
}

export function* readByType(bearer: Bearer, request: Uint8Array): Steps<Uint8Array> {
  const range = rangeOf(request);
  const response = new ResponseWriter(request, bearer.mtu);
  let length = -1;
  let count = 0;
  for (let handle = nextMatch(bearer, range); handle; handle = nextMatch(bearer, range, handle)) {
    const value = yield* readAttribute(bearer, handle, 0);
    const isFirst = length < 0;
    if (typeof value === "number") {
      if (isFirst) return errorResponse(request, handle, value);
      break;
    }
    if (isFirst) {
      const most = Math.min(response.room - 1, MAX_ENTRY_SIZE) - HANDLE_SIZE;
      length = value.length;
      count = keepForLongRead(bearer, handle, 0, value, most);
      response.addUint8(HANDLE_SIZE + count);
    } else if (value.length !== length) break;
    response.addUint16(handle);
    response.add(value, count);
    if (response.room < HANDLE_SIZE + count) break;
  }
  return finish(request, range, response);
}

export function readByGroupType(bearer: Bearer, request: Uint8Array): Uint8Array {
  const range = rangeOf(request);
  if (range.start > 0 && range.start <= range.end && !isService(range.shortType))
    return errorResponse(request, range.start, AttError.UNSUPPORTED_GROUP_TYPE);
  const response = new ResponseWriter(request, bearer.mtu);
  let size = 0;
  for (let handle = nextMatch(bearer, range); handle; handle = nextMatch(bearer, range, handle)) {
    const uuid = bearer.database.table.data(handle);
    if (!size) response.addUint8(2 * HANDLE_SIZE + uuid.length);
    size ||= uuid.length;
    if (uuid.length !== size || response.room < 2 * HANDLE_SIZE + size) break;
    response.addUint16(handle);
    response.addUint16(groupEnd(bearer, handle));
    response.add(uuid);
  }
  return finish(request, range, response);
}

freezeGenerators(findByTypeValue, readByType);
