import type { Status } from "../../status/index.js";
import type { PeerId, Security } from "../gatt/types.js";
import type { ParameterRequest } from "./signaling.js";

/** A connected central. */
export interface Connection {
  /** The same one that the GATT delegates are given. */
  readonly peerId: PeerId;
  /** Such as "C0:11:22:33:44:55/random". A bonded peer's is its identity, and is only a claim until `isBonded`. */
  readonly address: string;
  readonly security: Security;
  /** Whether the link is encrypted with a stored key. */
  readonly isBonded: boolean;
  readonly mtu: number;
  readonly intervalMs: number;
  readonly latency: number;
  readonly timeoutMs: number;
  /** The most bytes that the radio sends in one packet: 27, until both sides agree on more. */
  readonly dataLength: number;
  /**
   * Asks the central for other parameters. `onUpdate` follows once they are in force.
   *
   * - OK: the central has agreed.
   * - PERMISSION_DENIED: it has refused.
   * - DEADLINE_EXCEEDED: it did not answer within 30 s.
   * - INVALID_ARGUMENT: they are outside the limits.
   * - UNAVAILABLE: an earlier request is still open.
   * - CANCELLED: the connection has ended.
   */
  requestParameters(request: ParameterRequest): Promise<Status>;
  /**
   * Asks the central to encrypt the link, and to pair if it must. `onUpdate` follows if it does.
   *
   * - OK: it has been asked.
   * - UNAVAILABLE: it is pairing already, or has gone.
   * - UNIMPLEMENTED: there is no crypto.
   */
  requestSecurity(): Status;
  /** Disconnects. Nothing more from the peer is served, and `onDisconnect` follows. */
  close(): void;
}

export interface ConnectionCallbacks {
  onConnect?(connection: Connection): void;
  /** The connection's security, parameters or data length have changed. */
  onUpdate?(connection: Connection): void;
  /** `reason` is an HCI error code (Core Vol 1, Part F). */
  onDisconnect?(connection: Connection, reason: number): void;
}
