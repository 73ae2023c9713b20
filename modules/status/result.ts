import { type ErrorStatus, type OkStatus, Status } from "./status.js";

declare const sizeBrand: unique symbol;

/** @redroot SizeBrand */
export interface SizeBrand {
  readonly [sizeBrand]: true;
}

/**
 * A status and a 27-bit size in one number. The status is in the low bits, so a plain Status is a
 * StatusWithSize of size 0. Read it with `statusOf` and `sizeOf`.
 */
export type StatusWithSize = Status | (number & SizeBrand);

/** What a Result can hold: anything but a number, which would be taken for a status. */
export type ResultValue = object | string | boolean | bigint;

/** The value, or the error that there was instead. To return a number, use StatusWithSize. */
export type Result<T extends ResultValue> = T | ErrorStatus;

export const STATUS_BITS = 5;
export const STATUS_MASK = (1 << STATUS_BITS) - 1;
const MAX_SIZE = 2 ** (32 - STATUS_BITS) - 1;

/** Packs a status and a size. A size that is not a whole number below 2^27 gives OUT_OF_RANGE. */
export function statusWithSize(status: Status, size: number): StatusWithSize {
  if ((size & MAX_SIZE) !== size) return Status.OUT_OF_RANGE;
  return ((size << STATUS_BITS) | status) as StatusWithSize;
}

export function sizeOf(result: StatusWithSize): number {
  return result >>> STATUS_BITS;
}

/** The status of a Status, a StatusWithSize or a Result. */
export function statusOf(result: StatusWithSize | ResultValue): Status {
  return Number.isInteger(result) ? (((result as number) & STATUS_MASK) as Status) : Status.OK;
}

/** Whether a Status, a StatusWithSize or a Result is a success. A Result narrows to its value. */
export function isOk<T extends ResultValue>(result: T | ErrorStatus): result is T;
export function isOk(result: Status): result is OkStatus;
export function isOk(result: StatusWithSize | ResultValue): boolean;
export function isOk(result: StatusWithSize | ResultValue): boolean {
  return !Number.isInteger(result) || ((result as number) & STATUS_MASK) === Status.OK;
}

/** Says that a status is dropped on purpose, which the `checkDroppedStatus` setting asks for. */
export function ignoreError(_result: StatusWithSize | ResultValue): void {}

/**
 * Returns from the enclosing function if `result` is an error, and otherwise gives its value or size.
 * The Redroot compiler expands it.
 * @redroot TRY
 */
export function TRY(result: Status): void;
export function TRY(result: StatusWithSize): number;
export function TRY<T extends ResultValue>(result: T | ErrorStatus): T;
export function TRY(_result: unknown): unknown {
  throw new Error(
    `TRY needs the Redroot compiler: use "redroot sim" or "redroot build", add the "redroot/rollup" ` +
      `plugin, or include Redroot's manifest.json in a TypeScript app`,
  );
}

// Whether a Status, a StatusWithSize or a Result is one error. These are in this file because a module costs
// flash even when it is empty, and tools/compiler/predicates.ts removes those that a build does not use.

export function isCancelled(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.CANCELLED;
}

export function isUnknown(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.UNKNOWN;
}

export function isInvalidArgument(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.INVALID_ARGUMENT;
}

export function isDeadlineExceeded(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.DEADLINE_EXCEEDED;
}

export function isNotFound(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.NOT_FOUND;
}

export function isAlreadyExists(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.ALREADY_EXISTS;
}

export function isPermissionDenied(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.PERMISSION_DENIED;
}

export function isResourceExhausted(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.RESOURCE_EXHAUSTED;
}

export function isFailedPrecondition(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.FAILED_PRECONDITION;
}

export function isAborted(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.ABORTED;
}

export function isOutOfRange(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.OUT_OF_RANGE;
}

export function isUnimplemented(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.UNIMPLEMENTED;
}

export function isInternal(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.INTERNAL;
}

export function isUnavailable(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.UNAVAILABLE;
}

export function isDataLoss(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.DATA_LOSS;
}

export function isUnauthenticated(result: StatusWithSize | ResultValue): boolean {
  return statusOf(result) === Status.UNAUTHENTICATED;
}
