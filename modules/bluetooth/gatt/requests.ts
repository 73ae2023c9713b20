// Checks a request's shape and hands it to what answers it. Core Vol 3, Part F, 3.4.
import { readUint16 } from "../../bytes/integers.js";
import { freezeGenerators } from "../security/preload.js";
import { AttError, AttOpcode, LAST_HANDLE, type Steps, errorResponse } from "./att.js";
import type { Bearer } from "./bearer.js";
import { findByTypeValue, findInformation, rangeOf, readByGroupType, readByType } from "./discovery.js";
import { read, readMultiple } from "./reads.js";
import { AttributeType } from "./table.js";
import { executeWrite, prepareWrite, write } from "./writes.js";

interface RequestType {
  /** It is `size` bytes long, or longer by a multiple of `step`, up to `most`. */
  readonly size: number;
  readonly step: number;
  readonly most: number;
  readonly answer: (bearer: Bearer, request: Uint8Array) => Uint8Array | Steps<Uint8Array>;
}

function requestType(answer: RequestType["answer"], size: number, most = size, step = 1): RequestType {
  return Object.freeze({ answer, size, most, step });
}

/** 3.4.2. The MTU never shrinks, since values that are queued were measured against it. */
function exchangeMtu(bearer: Bearer, request: Uint8Array): Uint8Array {
  const ours = bearer.database.pdu.length;
  bearer.mtu = Math.max(bearer.mtu, Math.min(ours, readUint16(request, 1)));
  return Uint8Array.of(request[0] + 1, ours, ours >> 8);
}

const REQUEST_TYPES: Readonly<Record<number, RequestType | undefined>> = Object.freeze({
  [AttOpcode.EXCHANGE_MTU]: requestType(exchangeMtu, 3),
  [AttOpcode.FIND_INFORMATION]: requestType(findInformation, 5),
  [AttOpcode.FIND_BY_TYPE_VALUE]: requestType(findByTypeValue, 7, Infinity),
  [AttOpcode.READ_BY_TYPE]: requestType(readByType, 7, 21, 14),
  [AttOpcode.READ_BY_GROUP_TYPE]: requestType(readByGroupType, 7, 21, 14),
  [AttOpcode.READ]: requestType(read, 3),
  [AttOpcode.READ_BLOB]: requestType(read, 5),
  [AttOpcode.READ_MULTIPLE]: requestType(readMultiple, 5, Infinity, 2),
  [AttOpcode.READ_MULTIPLE_VARIABLE]: requestType(readMultiple, 5, Infinity, 2),
  [AttOpcode.WRITE]: requestType(write, 3, Infinity),
  [AttOpcode.PREPARE_WRITE]: requestType(prepareWrite, 5, Infinity),
  [AttOpcode.EXECUTE_WRITE]: requestType(executeWrite, 2),
});

/** Whether a request could reach the wrong attribute if the peer's cache is stale. Part G, 2.5.2.1. */
function reliesOnCache(request: Uint8Array): boolean {
  switch (request[0]) {
    case AttOpcode.EXCHANGE_MTU:
    case AttOpcode.FIND_INFORMATION:
    case AttOpcode.FIND_BY_TYPE_VALUE:
    case AttOpcode.READ_BY_GROUP_TYPE:
    case AttOpcode.EXECUTE_WRITE:
      return false;
    case AttOpcode.READ_BY_TYPE: {
      const { start, end, shortType } = rangeOf(request);
      const isDiscovery = shortType === AttributeType.INCLUDE || shortType === AttributeType.CHARACTERISTIC;
      return !isDiscovery && (start !== 1 || end !== LAST_HANDLE);
    }
    default:
      return true;
  }
}

export function* answerRequest(bearer: Bearer, request: Uint8Array): Steps<Uint8Array> {
  const type = REQUEST_TYPES[request[0]];
  if (!type) return errorResponse(request, 0, AttError.REQUEST_NOT_SUPPORTED);
  const { length } = request;
  if (length < type.size || length > Math.min(type.most, bearer.mtu) || (length - type.size) % type.step)
    return errorResponse(request, 0, AttError.INVALID_PDU);
  if (request[0] !== AttOpcode.READ_BLOB) bearer.longRead = undefined;
  bearer.caching.onRequest();
  if (bearer.caching.isOutOfSync && reliesOnCache(request)) {
    bearer.caching.isWarned = true;
    return errorResponse(request, readUint16(request, 1), AttError.DATABASE_OUT_OF_SYNC);
  }
  const answer = type.answer(bearer, request);
  return answer instanceof Uint8Array ? answer : yield* answer;
}

freezeGenerators(answerRequest);
