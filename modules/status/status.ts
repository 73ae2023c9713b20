declare const statusBrand: unique symbol;

/**
 * Marks a number as a status for the compiler. It is optional, so a literal code is a Status too.
 * @redroot StatusBrand
 */
export interface StatusBrand {
  readonly [statusBrand]?: true;
}

/** Any status but OK. */
export type ErrorStatus = (1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10 | 11 | 12 | 13 | 14 | 15 | 16) &
  StatusBrand;
export type OkStatus = 0 & StatusBrand;
export type Status = OkStatus | ErrorStatus;

const CODES = Object.freeze({
  /** The operation succeeded. */
  OK: 0,
  /** It was cancelled, usually by the caller. */
  CANCELLED: 1,
  /** It failed, and no other code fits or the cause is not known. */
  UNKNOWN: 2,
  /** An argument is wrong, whatever state the system is in. */
  INVALID_ARGUMENT: 3,
  /** Time ran out. The operation may still have taken effect. */
  DEADLINE_EXCEEDED: 4,
  /** What was asked for does not exist. */
  NOT_FOUND: 5,
  /** What was to be created exists. */
  ALREADY_EXISTS: 6,
  /** The caller is known, and is not allowed to do this. */
  PERMISSION_DENIED: 7,
  /** A buffer, table or quota is used up. */
  RESOURCE_EXHAUSTED: 8,
  /** The system is in the wrong state; retry only after changing it. */
  FAILED_PRECONDITION: 9,
  /** A conflict stopped it; restart the whole sequence. */
  ABORTED: 10,
  /** It ran past the end of a valid range. */
  OUT_OF_RANGE: 11,
  /** It is not supported or not enabled. */
  UNIMPLEMENTED: 12,
  /** An invariant was broken. */
  INTERNAL: 13,
  /** It cannot be done now; the same call may work later. */
  UNAVAILABLE: 14,
  /** Data was lost or damaged for good. */
  DATA_LOSS: 15,
  /** The caller has not proved who it is. */
  UNAUTHENTICATED: 16,
} as const);

/** Pigweed's status codes, with the values that its wire formats use. */
export const Status: { readonly [Name in keyof typeof CODES]: (typeof CODES)[Name] & StatusBrand } = CODES;

const NAMES: readonly string[] = Object.freeze(Object.keys(CODES));

/**
 * The name of a code, such as "NOT_FOUND". As a log argument it travels as a token.
 * @redroot statusName
 */
export function statusName(status: Status): string {
  return NAMES[status] ?? "INVALID STATUS";
}

/** Keeps the first error of a sequence: `overall = update(overall, next())`. */
export function update(status: Status, next: Status): Status {
  return status === Status.OK ? next : status;
}
