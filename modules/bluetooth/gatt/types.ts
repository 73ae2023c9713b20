import type { ErrorStatus, Status } from "../../status/index.js";
import type { AttError } from "./att.js";
import type { Uuid } from "./uuid.js";

/** Names a peer for as long as it is connected. A server never gives out the same one twice. */
export type PeerId = number;

/** What a link offers or an attribute needs. "authenticated" is encrypted, with a key that the user checked. */
export type Security = "open" | "encrypted" | "authenticated";

/** An operation is allowed only if it is listed, with the security that it needs. */
export interface DescriptorInfo {
  /** Your own number for it, from 0 to 65,535 and unique in the service. Peers never see it. */
  readonly handle: number;
  readonly uuid: Uuid;
  readonly read?: Security;
  readonly write?: Security;
}

export interface CharacteristicInfo extends DescriptorInfo {
  readonly writeWithoutResponse?: Security;
  /** Either of these two adds a Client Characteristic Configuration descriptor, which the server keeps. */
  readonly notify?: Security;
  readonly indicate?: Security;
  readonly descriptors?: readonly DescriptorInfo[];
}

export interface LocalServiceInfo {
  readonly uuid: Uuid;
  /** True unless given. */
  readonly primary?: boolean;
  /** Services that are published on the same server. */
  readonly includes?: readonly LocalService[];
  readonly characteristics: readonly CharacteristicInfo[];
}

export type ReadAnswer = Uint8Array | AttError | PromiseLike<Uint8Array | AttError>;
/** Nothing, for success. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a function with no `return` must fit
export type WriteAnswer = void | AttError | PromiseLike<void | AttError>;

/**
 * Serves one service. If a method throws or its promise is rejected, the cause is logged and the service carries
 * on. A read or write then gets UNLIKELY_ERROR, as it does if its promise is still pending after 25 s.
 */
export interface LocalServiceDelegate {
  /**
   * The service has ended, and no method will be called again. The error is CANCELLED if the server was
   * closed, and FAILED_PRECONDITION if a service that this one includes has gone.
   */
  onError?(error: ErrorStatus): void;
  /**
   * A peer has changed its subscription to a characteristic. Each subscription is reported off when the peer
   * disconnects, and on again when a bonded peer returns and encrypts the link.
   */
  characteristicConfiguration?(peerId: PeerId, handle: number, notify: boolean, indicate: boolean): void;
  /**
   * The value from `offset` on, of at most 512 bytes in all. The peer has the permission. One call serves a
   * whole long read.
   */
  readValue?(peerId: PeerId, handle: number, offset: number): ReadAnswer;
  /**
   * At offset 0, `value` replaces the whole value; elsewhere, the bytes that it covers. The peer has the
   * permission. One call serves a whole long write. `value` is valid only during the call.
   */
  writeValue?(peerId: PeerId, handle: number, offset: number, value: Uint8Array): WriteAnswer;
  /** A peer's MTU has changed. `publishService` also calls it, before it returns, for each connected peer. */
  mtuUpdate?(peerId: PeerId, mtu: number): void;
}

/** A published service. `Handle` is how it names its characteristics. */
export interface LocalService<Handle = number> {
  /**
   * Notifies one peer or, without `peerId`, every subscriber. Nobody is notified unless the result is OK.
   *
   * - OK: it is on its way, or no peer was named and none is subscribed.
   * - UNAVAILABLE: a peer's queue is full, or the named peer is busy with a changed table. Try again after `onWritable`.
   * - OUT_OF_RANGE: the value is longer than 512 bytes, or than a peer's MTU less 3.
   * - INVALID_ARGUMENT: the characteristic does not notify.
   * - NOT_FOUND: the peer is not connected.
   * - FAILED_PRECONDITION: the peer is not subscribed, or the service has ended.
   */
  notify(handle: Handle, value: Uint8Array, peerId?: PeerId): Status;
  /**
   * Indicates to one peer or to every subscriber, and gives OK once all have confirmed, or else the first
   * error. The errors are those of `notify`, but for UNAVAILABLE, and:
   *
   * - RESOURCE_EXHAUSTED: four indications are waiting for the peer already.
   * - DEADLINE_EXCEEDED: the peer did not confirm within 30 s, and is being disconnected.
   * - CANCELLED: the peer disconnected first.
   */
  indicate(handle: Handle, value: Uint8Array, peerId?: PeerId): Promise<Status>;
  /** After UNAVAILABLE, says that `notify` is worth trying again. */
  onWritable?: () => void;
  /** Unpublishes the service. Its delegate is not called again. */
  close(): void;
}

/** What the server needs from a connection. `Peripheral` provides it. */
export interface AttLink {
  /** Queues `pdu[0..length)`. The link keeps room for one response and one indication. */
  send(pdu: Uint8Array, length: number): void;
  /** Whether a notification would be taken. After false, the link calls `resume`. */
  hasRoom(): boolean;
  /** What `saveState` gives has changed. */
  onStateChanged(): void;
  disconnect(): void;
}

/** The server's end of one connection. */
export interface AttBearer {
  readonly peerId: PeerId;
  readonly mtu: number;
  /** Takes one packet from the peer. */
  receive(pdu: Uint8Array): void;
  /** The link has room for notifications again. */
  resume(): void;
  /** `hasKey` says whether the peer could encrypt the link without pairing first. */
  setSecurity(security: Security, hasKey: boolean): void;
  /** What to keep for a bonded peer: at most 657 bytes. */
  saveState(): Uint8Array;
  /** Takes back what was kept, once the peer has proved who it is. */
  restoreState(state: Uint8Array): void;
  close(): void;
}
