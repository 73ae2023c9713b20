import { logger } from "../../log/index.js";
import { Status, statusName } from "../../status/index.js";
import { Bond, type Identity, type Keys } from "./bonds.js";
import { guard } from "./guard.js";
import type { SecurityManager } from "./manager.js";
import { concatBytes } from "./octets.js";
import { Pairing, type PairingOwner } from "./pairing.js";
import { authRequirements } from "./responder.js";
import { COMMAND_SIZE, PairingError, Refusal, SmpCode } from "./smp.js";

const log = logger("SMP");

/** What security needs from a connection. */
export interface SecuredLink {
  readonly peerId: number;
  readonly peerAddress: Uint8Array;
  readonly ownAddress: Uint8Array;
  sendSmp(command: Uint8Array): void;
  /** `keys` or `bond` has changed. */
  onSecurityChanged(): void;
  disconnect(): void;
}

/** The security of one connection: its pairing, and which key the controller encrypts it with. */
export class LinkSecurity implements PairingOwner {
  /** What the link is encrypted with, if it is. It is the same object as `bond` if the peer has proved that. */
  keys: Keys | undefined;
  /** The bond that the peer's address claims. */
  bond: Bond | undefined;
  readonly #manager: SecurityManager;
  readonly #link: SecuredLink;
  #pairing: Pairing | undefined;
  /** What the controller was last given, until it says how that went. Null if it was refused. */
  #offered: Keys | null | undefined;
  #isClosed = false;

  constructor(manager: SecurityManager, link: SecuredLink) {
    this.#manager = manager;
    this.#link = link;
    this.bond = manager.bonds?.find(link.peerAddress);
  }

  /** Asks the central to encrypt, or to pair. OK, UNIMPLEMENTED without crypto, or UNAVAILABLE while pairing. */
  request(): Status {
    const { crypto, delegate, bonds } = this.#manager;
    if (!crypto) return Status.UNIMPLEMENTED;
    if (this.#pairing || this.#isClosed) return Status.UNAVAILABLE;
    // Asking for more than the bond has would make the central pair again at every connection.
    const asked = this.bond?.isAuthenticated === false && !this.keys ? {} : delegate;
    this.#send(SmpCode.SECURITY_REQUEST, [authRequirements(asked, bonds !== undefined)]);
    return Status.OK;
  }

  receive(command: Uint8Array): void {
    const code = command[0];
    // A stray command is ignored: it may be from a pairing that has just failed, and must not fail the next.
    const isStray = !this.#pairing && code !== SmpCode.PAIRING_REQUEST;
    if (this.#isClosed || isStray || !COMMAND_SIZE[code] || code === SmpCode.KEYPRESS) return;
    if (code === SmpCode.PAIRING_FAILED) {
      const error = command[1] || PairingError.UNSPECIFIED_REASON;
      log.warn("Peer %d gave up pairing, with reason 0x%02x", this.#link.peerId, error);
      this.#end(error);
    } else if (command.length !== COMMAND_SIZE[code])
      this.onRefused(new Refusal(PairingError.INVALID_PARAMETERS, "command of the wrong length"));
    else if (this.#pairing) this.#pairing.receive(command);
    else this.#start(command);
  }

  /** The key for the controller's Long Term Key Request. Only legacy keys have a Rand or an EDIV. */
  offerKey(isLegacy: boolean): Uint8Array | undefined {
    this.#offered = (isLegacy ? undefined : this.#currentKeys()) ?? null;
    if (!this.#offered) log.warn("Peer %d wants a key that this device does not have", this.#link.peerId);
    return this.#offered?.ltk;
  }

  onEncryptionChange(isEncrypted: boolean): void {
    // Some virtual controllers announce encryption without asking for the key.
    const keys = this.#offered === undefined ? this.#currentKeys() : (this.#offered ?? undefined);
    this.#offered = undefined;
    this.keys = isEncrypted ? keys : undefined;
    this.#link.onSecurityChanged();
    if (!this.keys && this.#pairing)
      this.onRefused(new Refusal(PairingError.UNSPECIFIED_REASON, "encryption failed"));
    else if (keys && keys === this.#pairing?.keys) this.#pairing.onEncrypted();
  }

  /** Keeps the GATT server's state with the bond, if the peer has proved that the bond is its own. */
  saveGattState(state: Uint8Array): void {
    if (!(this.keys instanceof Bond)) return;
    const status = this.#manager.bonds!.saveGattState(this.keys, state);
    if (status !== Status.OK && status !== Status.NOT_FOUND)
      log.error("Subscriptions were not saved: %s", statusName(status));
  }

  close(): void {
    this.#isClosed = true;
    if (this.#pairing) this.#end(PairingError.UNSPECIFIED_REASON);
  }

  onPaired(identity: Identity | undefined): void {
    const keys = this.keys!;
    if (keys.isAuthenticated) this.#manager.onAuthenticated();
    const bond = identity && this.#manager.bonds!.add(keys, identity);
    if (typeof bond === "number") log.error("The bond was not saved: %s", statusName(bond));
    else if (bond) this.keys = this.bond = bond;
    log.info("Paired with peer %d", this.#link.peerId);
    this.#end(undefined);
    if (bond && !this.#isClosed) this.#link.onSecurityChanged();
  }

  onRefused({ error, why }: Refusal): void {
    log.warn("Pairing with peer %d failed: %s (reason 0x%02x)", this.#link.peerId, why, error);
    if (error === PairingError.CONFIRM_VALUE_FAILED || error === PairingError.DHKEY_CHECK_FAILED)
      this.#manager.onWrongGuess();
    this.#send(SmpCode.PAIRING_FAILED, [error]);
    this.#end(error);
  }

  /** No more commands may be sent on this link (3.4), so it is of no use to a peer that wants to pair. */
  onTimeout(): void {
    log.warn("Pairing with peer %d timed out", this.#link.peerId);
    this.close();
    this.#link.disconnect();
  }

  #currentKeys(): Keys | undefined {
    return this.#pairing?.keys ?? this.keys ?? this.bond;
  }

  #start(request: Uint8Array): void {
    const { clock, crypto, delegate, bonds, isThrottled } = this.#manager;
    if (!crypto)
      return this.onRefused(new Refusal(PairingError.PAIRING_NOT_SUPPORTED, "this host has no crypto"));
    if (isThrottled) return this.onRefused(new Refusal(PairingError.REPEATED_ATTEMPTS, "too many attempts"));
    const { peerId, peerAddress, ownAddress } = this.#link;
    const needsAuthentication = Boolean(this.bond?.isAuthenticated || this.keys?.isAuthenticated);
    const send = (code: number, parameters: ArrayLike<number>): void => this.#send(code, parameters);
    const pairing = (this.#pairing = new Pairing(this, clock));
    pairing.start(
      {
        crypto,
        delegate,
        peerId,
        peerAddress,
        ownAddress,
        canBond: bonds !== undefined,
        needsAuthentication,
        send,
        abort: (error) => pairing.abort(error),
      },
      request,
    );
  }

  #end(error: PairingError | undefined): void {
    const pairing = this.#pairing;
    pairing?.close();
    this.#pairing = undefined;
    if (error && pairing?.agreedKeys) this.#distrust(pairing.agreedKeys);
    guard(() => this.#manager.delegate.onPairingEnd?.(this.#link.peerId, error));
  }

  /** The keys of a failed pairing give no access, even though the controller goes on encrypting with them. */
  #distrust(keys: Keys): void {
    if (this.#offered === keys) this.#offered = null;
    if (this.keys !== keys) return;
    this.keys = undefined;
    this.#link.onSecurityChanged();
  }

  #send(code: number, parameters: ArrayLike<number>): void {
    if (!this.#isClosed) this.#link.sendSmp(concatBytes([code], parameters));
  }
}
