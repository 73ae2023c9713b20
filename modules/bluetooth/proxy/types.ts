// What a user of ProxyHost sees. "rx" is from the peer and "tx" is to it. Bytes that a callback is given
// are valid only during the call, and it must not change them.
import type { Status } from "../../status/status.js";

export const AclTransportType = Object.freeze({ BR_EDR: "brEdr", LE: "le" } as const);
export type AclTransportType = (typeof AclTransportType)[keyof typeof AclTransportType];

export const L2capChannelEvent = Object.freeze({
  /** The link, the channel or the proxy was closed by someone else. The channel is now closed. */
  CHANNEL_CLOSED_BY_OTHER: "channelClosedByOther",
  /** The controller was reset. The channel is now closed. */
  RESET: "reset",
  /** The peer broke the channel's rules. The channel is now stopped. */
  RX_INVALID: "rxInvalid",
  /** An SDU was larger than `maxRxBufferSize`. The channel is now stopped. */
  RX_OUT_OF_MEMORY: "rxOutOfMemory",
  /** A packet for a stopped channel was dropped. */
  RX_WHILE_STOPPED: "rxWhileStopped",
  /** The queue has room again, after it was found full. */
  WRITE_AVAILABLE: "writeAvailable",
} as const);
export type L2capChannelEvent = (typeof L2capChannelEvent)[keyof typeof L2capChannelEvent];

export interface L2capChannel {
  readonly connectionHandle: number;
  readonly state: "running" | "stopped" | "closed";
  /** The largest payload that `write` takes. */
  readonly maxPayloadSize: number;
  /**
   * Copies a payload into the channel's queue, which holds five.
   *
   * - OK
   * - UNAVAILABLE: the queue is full. WRITE_AVAILABLE follows.
   * - INVALID_ARGUMENT: it is longer than `maxPayloadSize`.
   * - FAILED_PRECONDITION: the channel is not running.
   */
  write(payload: Uint8Array): Status;
  /** OK, UNAVAILABLE or FAILED_PRECONDITION, as `write` would return and with the same event to follow. */
  isWriteAvailable(): Status;
  /** Drops the queue and ends all traffic. The peer's packets are still kept from the host. */
  stop(): void;
  /** Drops the queue and gives the channel back to the host, with no event. The peer is not told. */
  close(): void;
}

/** A credit-based L2CAP channel or an RFCOMM channel. Each returns the peer's credits by itself. */
export interface CreditBasedChannel extends L2capChannel {
  /**
   * Lets the peer have this many more frames outstanding from now on.
   *
   * - OK
   * - INVALID_ARGUMENT: the peer would have more than 65,535 credits, or 255 over RFCOMM.
   * - FAILED_PRECONDITION: the channel is not running.
   */
  sendAdditionalRxCredits(additionalRxCredits: number): Status;
}

export interface ChannelOptions {
  connectionHandle: number;
  onEvent?: (event: L2capChannelEvent) => void;
}

export interface GattNotifyChannelOptions extends ChannelOptions {
  attributeHandle: number;
}

/** Returns a payload to send on, usually the one that it was given, or undefined to consume it. */
export type PayloadCallback = (payload: Uint8Array) => Uint8Array | undefined;

export interface BasicL2capChannelOptions extends ChannelOptions {
  localCid: number;
  remoteCid: number;
  /** If given, it must be the link's. */
  transport?: AclTransportType;
  /** The largest payload to write, and to be sure of seeing when it comes in fragments. The default is 2,044. */
  mtu?: number;
  onPayloadFromController?: PayloadCallback;
  onPayloadFromHost?: PayloadCallback;
}

/** One direction of a credit-based channel, as its receiver announced it. */
export interface CocConfig {
  cid: number;
  /** The largest SDU. */
  mtu: number;
  /** The largest frame payload, from 23 to 65,533. */
  mps: number;
  /** How many frames the sender may send at present. */
  credits: number;
}

export interface L2capCocOptions extends ChannelOptions {
  /** Has the local CID. */
  rxConfig: CocConfig;
  /** Has the remote CID. */
  txConfig: CocConfig;
  /** The most memory to give an SDU that comes in several frames. The default is the rx MTU. */
  maxRxBufferSize?: number;
  onReceive?: (sdu: Uint8Array) => void;
}

/** One direction of an RFCOMM channel. */
export interface RfcommConfig {
  /** The L2CAP channel at the receiver. */
  cid: number;
  /** The negotiated frame size, N1. */
  maxInformationLength: number;
  /** How many frames the sender may send at present. */
  credits: number;
}

export interface RfcommChannelOptions extends ChannelOptions {
  rxConfig: RfcommConfig;
  txConfig: RfcommConfig;
  /** The server channel, from 1 to 30. */
  channelNumber: number;
  /** Whether this side started the RFCOMM session. The default is false. */
  isInitiator?: boolean;
  /** Whether the server channel is on this side. The default is the opposite of `isInitiator`. */
  isServer?: boolean;
  onPayloadFromController?: (payload: Uint8Array) => void;
}

export interface L2capConnectionInfo {
  readonly psm: number;
  readonly connectionHandle: number;
  readonly transport: AclTransportType;
  /** Whether the peer asked for the channel. */
  readonly isIncoming: boolean;
  readonly localCid: number;
  readonly remoteCid: number;
  /** For an LE credit-based channel: what `acquireL2capCoc` needs. */
  readonly rxConfig?: CocConfig;
  readonly txConfig?: CocConfig;
}

/** Hears of the L2CAP channels that the host and its peers open and close. */
export interface L2capStatusDelegate {
  shouldTrackPsm(psm: number): boolean;
  handleConnectionComplete(info: L2capConnectionInfo): void;
  /** One direction of a BR/EDR channel was configured, with the MTU that its receiver announced. */
  handleConfigurationChanged?(info: L2capConnectionInfo, direction: "rx" | "tx", mtu: number): void;
  /** The channel has closed, by itself or with its link. */
  handleDisconnectionComplete(info: L2capConnectionInfo): void;
}
