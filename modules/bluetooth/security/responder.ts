// LE Secure Connections pairing, as the responder, from top to bottom. Core Vol 3, Part H, 2.3.5.6 and 3.6.
// As there, A is the initiator and B is this device.
import { readUint32, writeUint32 } from "../../bytes/integers.js";
import { Status } from "../../status/index.js";
import { RANDOM_ADDRESS } from "./address.js";
import type { Identity, Keys } from "./bonds.js";
import type { BluetoothCrypto } from "./crypto.js";
import { type Method, type PairingDelegate, capabilityOf, chooseMethod } from "./methods.js";
import { isSameBytes } from "./octets.js";
import { freezeGenerators } from "./preload.js";
import {
  AUTH_REQ,
  AuthReq,
  IDENTITY_KEY,
  INITIATOR_KEYS,
  IO_CAPABILITY,
  IoCapability,
  MAX_KEY_SIZE,
  OOB_FLAG,
  PairingError,
  Refusal,
  SmpCode,
} from "./smp.js";
import { COORDINATE_SIZE, KEY_SIZE, f4, f5, f6, g2, must, swapPoint } from "./toolbox.js";

/** The X of the key whose private half the specification prints, for sniffers (2.3.5.6.1). */
const DEBUG_KEY_X: readonly number[] = Object.freeze([
  0xe6, 0x9d, 0x35, 0x0e, 0x48, 0x01, 0x03, 0xcc, 0xdb, 0xfd, 0xf4, 0xac, 0x11, 0x91, 0xf4, 0xef, 0xb9, 0xa5,
  0xf9, 0xe9, 0xa7, 0x83, 0x2c, 0x5e, 0x2c, 0xbe, 0x97, 0xf2, 0xd2, 0x03, 0xb0, 0x20,
]);
const SIX_DIGITS = 1_000_000;
const PASSKEY_BITS = 20;
const PASSKEY_MARK = 0x80;

/** What pairing can wait for: the command with this code, the user, or encryption with these keys. */
export type Wait = number | { readonly user: unknown } | { readonly encryption: Keys };
type Steps<T> = Generator<Wait, T, unknown>;

export interface PairingContext {
  readonly crypto: BluetoothCrypto;
  readonly delegate: PairingDelegate;
  readonly peerId: number;
  readonly peerAddress: Uint8Array;
  readonly ownAddress: Uint8Array;
  readonly canBond: boolean;
  /** Whether the peer has an authenticated key already, which a weaker one must not replace. */
  readonly needsAuthentication: boolean;
  send(code: number, parameters: ArrayLike<number>): void;
  /** Fails the pairing from a later turn, whatever it is waiting for. */
  abort(error: unknown): void;
}

/** The public keys' X coordinates and the shared secret. */
interface Exchange {
  readonly ax: Uint8Array;
  readonly bx: Uint8Array;
  readonly dhKey: Uint8Array;
}

/** The last nonces, and the passkey or else zero. */
interface Nonces {
  readonly na: Uint8Array;
  readonly nb: Uint8Array;
  readonly r: Uint8Array;
}

export function authRequirements(delegate: PairingDelegate, canBond: boolean): number {
  const canAuthenticate = capabilityOf(delegate) !== IoCapability.NO_INPUT_NO_OUTPUT;
  return AuthReq.SECURE_CONNECTIONS | (canAuthenticate ? AuthReq.MITM : 0) | (canBond ? AuthReq.BONDING : 0);
}

function refuseIf(isWrong: unknown, error: PairingError, why: string): void {
  if (isWrong) throw new Refusal(error, why);
}

/** The parameters of the next command, which must have this code. */
function* receive(code: number): Steps<Uint8Array> {
  return (yield code) as Uint8Array;
}

function checkRequest(context: PairingContext, request: Uint8Array): Method {
  const isMalformed =
    request[IO_CAPABILITY] > IoCapability.KEYBOARD_DISPLAY || request[MAX_KEY_SIZE] > KEY_SIZE;
  refuseIf(isMalformed, PairingError.INVALID_PARAMETERS, "malformed request");
  const isLegacy = !(request[AUTH_REQ] & AuthReq.SECURE_CONNECTIONS);
  refuseIf(isLegacy, PairingError.AUTHENTICATION_REQUIREMENTS, "legacy pairing");
  refuseIf(request[MAX_KEY_SIZE] < KEY_SIZE, PairingError.ENCRYPTION_KEY_SIZE, "short key");
  refuseIf(request[OOB_FLAG], PairingError.OOB_NOT_AVAILABLE, "out-of-band data");
  const method = chooseMethod(request[IO_CAPABILITY], capabilityOf(context.delegate));
  const isWeaker = context.needsAuthentication && method === "just works";
  refuseIf(isWeaker, PairingError.AUTHENTICATION_REQUIREMENTS, "weaker than the peer's bond");
  return method;
}

function* exchangeKeys({ crypto, send }: PairingContext): Steps<Exchange> {
  const theirs = yield* receive(SmpCode.PUBLIC_KEY);
  const ax = theirs.subarray(0, COORDINATE_SIZE);
  refuseIf(isSameBytes(ax, DEBUG_KEY_X), PairingError.INVALID_PARAMETERS, "debug key");
  const { privateKey, publicKey } = must(crypto.generateP256KeyPair());
  const ours = swapPoint(publicKey);
  const bx = ours.subarray(0, COORDINATE_SIZE);
  const secret = crypto.ecdhP256(privateKey, swapPoint(theirs));
  privateKey.fill(0);
  // With our own X a peer could reflect our confirm values, and so learn the passkey.
  refuseIf(isSameBytes(ax, bx), PairingError.DHKEY_CHECK_FAILED, "our own public key");
  refuseIf(secret === Status.INVALID_ARGUMENT, PairingError.DHKEY_CHECK_FAILED, "public key off the curve");
  const dhKey = must(secret).reverse();
  send(SmpCode.PUBLIC_KEY, ours);
  return { ax, bx, dhKey };
}

/** Just Works and Numeric Comparison (2.3.5.6.2). */
function* compareNumbers(context: PairingContext, { ax, bx }: Exchange, method: Method): Steps<Nonces> {
  const { crypto, delegate, peerId, send } = context;
  const nb = must(crypto.randomBytes(KEY_SIZE));
  send(SmpCode.PAIRING_CONFIRM, f4(crypto, bx, ax, nb, 0));
  const na = yield* receive(SmpCode.PAIRING_RANDOM);
  send(SmpCode.PAIRING_RANDOM, nb);
  if (method === "compare") {
    const isSame = yield { user: delegate.confirmNumber!(peerId, g2(crypto, ax, bx, na, nb) % SIX_DIGITS) };
    refuseIf(isSame !== true, PairingError.NUMERIC_COMPARISON_FAILED, "numbers not confirmed");
  }
  return { na, nb, r: new Uint8Array(KEY_SIZE) };
}

function* obtainPasskey({ crypto, delegate, peerId, abort }: PairingContext, method: Method): Steps<number> {
  if (method === "display") {
    const passkey = readUint32(must(crypto.randomBytes(4)), 0) % SIX_DIGITS;
    // It is not waited for, since its promise may last as long as the prompt does.
    Promise.resolve(delegate.displayPasskey!(peerId, passkey)).catch(abort);
    return passkey;
  }
  const typed = (yield { user: delegate.requestPasskey!(peerId) }) as number;
  const isValid = Number.isInteger(typed) && typed >= 0 && typed < SIX_DIGITS;
  refuseIf(!isValid, PairingError.PASSKEY_ENTRY_FAILED, "no passkey entered");
  return typed;
}

/** Passkey Entry (2.3.5.6.3): each side commits to one bit before the other shows it. */
function* provePasskey(
  { crypto, send }: PairingContext,
  { ax, bx }: Exchange,
  passkey: number,
): Steps<Nonces> {
  for (let bit = 0; ; bit++) {
    const z = PASSKEY_MARK | ((passkey >> bit) & 1);
    const confirm = yield* receive(SmpCode.PAIRING_CONFIRM);
    const nb = must(crypto.randomBytes(KEY_SIZE));
    send(SmpCode.PAIRING_CONFIRM, f4(crypto, bx, ax, nb, z));
    const na = yield* receive(SmpCode.PAIRING_RANDOM);
    refuseIf(
      !isSameBytes(confirm, f4(crypto, ax, bx, na, z)),
      PairingError.CONFIRM_VALUE_FAILED,
      "wrong passkey",
    );
    send(SmpCode.PAIRING_RANDOM, nb);
    if (bit < PASSKEY_BITS - 1) continue;
    const r = new Uint8Array(KEY_SIZE);
    writeUint32(r, 0, passkey);
    return { na, nb, r };
  }
}

/** Phase 2. Gives the long-term key. */
function* agreeOnKey(
  context: PairingContext,
  method: Method,
  request: Uint8Array,
  response: Uint8Array,
): Steps<Uint8Array> {
  const { crypto, peerAddress: a, ownAddress: b } = context;
  const exchange = yield* exchangeKeys(context);
  const { na, nb, r } =
    method === "display" || method === "input"
      ? yield* provePasskey(context, exchange, yield* obtainPasskey(context, method))
      : yield* compareNumbers(context, exchange, method);
  const check = yield* receive(SmpCode.DHKEY_CHECK);
  const { macKey, ltk } = f5(crypto, exchange.dhKey, na, nb, a, b);
  const expected = f6(crypto, macKey, na, nb, r, request.subarray(0, AUTH_REQ + 1), a, b);
  refuseIf(!isSameBytes(check, expected), PairingError.DHKEY_CHECK_FAILED, "wrong DHKey check");
  context.send(SmpCode.DHKEY_CHECK, f6(crypto, macKey, nb, na, r, response.subarray(0, AUTH_REQ + 1), b, a));
  return ltk;
}

/** Answers a Pairing Request. Gives the peer's identity if both sides bond, and throws a Refusal if it fails. */
export function* respond(context: PairingContext, request: Uint8Array): Steps<Identity | undefined> {
  const { delegate, canBond } = context;
  const method = checkRequest(context, request);
  if (delegate.acceptPairing) {
    const isWelcome = yield { user: delegate.acceptPairing(context.peerId) };
    refuseIf(isWelcome !== true, PairingError.PAIRING_NOT_SUPPORTED, "not accepted");
  }
  const isBonding = canBond && (request[AUTH_REQ] & AuthReq.BONDING) !== 0;
  const wantedKeys = isBonding ? request[INITIATOR_KEYS] & IDENTITY_KEY : 0;
  // This device gives no keys of its own: its address is its identity.
  const response = Uint8Array.of(
    capabilityOf(delegate),
    0,
    authRequirements(delegate, isBonding),
    KEY_SIZE,
    wantedKeys,
    0,
  );
  context.send(SmpCode.PAIRING_RESPONSE, response);

  const ltk = yield* agreeOnKey(context, method, request, response);
  yield { encryption: { ltk, isAuthenticated: method !== "just works" } };

  if (!wantedKeys)
    return isBonding ? { address: context.peerAddress, irk: new Uint8Array(KEY_SIZE) } : undefined;
  const irk = yield* receive(SmpCode.IDENTITY_INFORMATION);
  const address = yield* receive(SmpCode.IDENTITY_ADDRESS);
  refuseIf(address[0] > RANDOM_ADDRESS, PairingError.INVALID_PARAMETERS, "malformed identity");
  return { address, irk };
}

freezeGenerators(receive, exchangeKeys, compareNumbers, obtainPasskey, provePasskey, agreeOnKey, respond);
