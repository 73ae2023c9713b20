// The Security Manager Protocol's numbers. Core Vol 3, Part H, section 3.

export const SMP_TIMEOUT_MS = 30_000;
/** The longest command, which carries a public key. */
export const SMP_MTU = 65;

export const SmpCode = Object.freeze({
  PAIRING_REQUEST: 0x01,
  PAIRING_RESPONSE: 0x02,
  PAIRING_CONFIRM: 0x03,
  PAIRING_RANDOM: 0x04,
  PAIRING_FAILED: 0x05,
  IDENTITY_INFORMATION: 0x08,
  IDENTITY_ADDRESS: 0x09,
  SECURITY_REQUEST: 0x0b,
  PUBLIC_KEY: 0x0c,
  DHKEY_CHECK: 0x0d,
  KEYPRESS: 0x0e,
} as const);

/** Each command's length, by its code. Other codes are reserved. */
export const COMMAND_SIZE: readonly number[] = Object.freeze([
  0, 7, 7, 17, 17, 2, 17, 11, 17, 8, 17, 2, 65, 17, 2,
]);

/** Offsets in a Pairing Request or Response, after the code. */
export const IO_CAPABILITY = 0;
export const OOB_FLAG = 1;
export const AUTH_REQ = 2;
export const MAX_KEY_SIZE = 3;
export const INITIATOR_KEYS = 4;

export const AuthReq = Object.freeze({ BONDING: 0x01, MITM: 0x04, SECURE_CONNECTIONS: 0x08 } as const);
export const IDENTITY_KEY = 0x02;

export const IoCapability = Object.freeze({
  DISPLAY_ONLY: 0,
  DISPLAY_YES_NO: 1,
  KEYBOARD_ONLY: 2,
  NO_INPUT_NO_OUTPUT: 3,
  KEYBOARD_DISPLAY: 4,
} as const);

/** Why a pairing failed (3.5.5). A peer may give other codes. */
export const PairingError = Object.freeze({
  PASSKEY_ENTRY_FAILED: 0x01,
  OOB_NOT_AVAILABLE: 0x02,
  AUTHENTICATION_REQUIREMENTS: 0x03,
  CONFIRM_VALUE_FAILED: 0x04,
  PAIRING_NOT_SUPPORTED: 0x05,
  ENCRYPTION_KEY_SIZE: 0x06,
  COMMAND_NOT_SUPPORTED: 0x07,
  UNSPECIFIED_REASON: 0x08,
  REPEATED_ATTEMPTS: 0x09,
  INVALID_PARAMETERS: 0x0a,
  DHKEY_CHECK_FAILED: 0x0b,
  NUMERIC_COMPARISON_FAILED: 0x0c,
} as const);
export type PairingError = number;

/** Thrown by a step of pairing to end it. `why` is for the log. */
export class Refusal {
  readonly error: PairingError;
  readonly why: string;

  constructor(error: PairingError, why: string) {
    this.error = error;
    this.why = why;
  }
}
