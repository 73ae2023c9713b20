import { logger } from "../../log/index.js";
import { type Result, isOk } from "../../status/result.js";
import { type ErrorStatus, Status } from "../../status/status.js";
import { aclHeader, completedRow } from "../hci/kernels.js";
import { ACL_DATA, HANDLE_MASK, MAX_HANDLE, PacketType, isWholePacket } from "../hci/packet.js";
import { BasicChannel } from "./basic.js";
import { MAX_PACKET_LENGTH, MAX_RESERVED } from "./buffers.js";
import { checkBasic, checkCoc, checkNotify, checkRange, checkRfcomm } from "./checks.js";
import { Coc } from "./coc.js";
import { Control } from "./control.js";
import { GattNotifyChannel } from "./gatt-notify.js";
import type { Link } from "./link.js";
import { Links, MAX_LINKS } from "./links.js";
import { RfcommChannel } from "./rfcomm.js";
import type {
  BasicL2capChannelOptions,
  CreditBasedChannel,
  GattNotifyChannelOptions,
  L2capChannel,
  L2capCocOptions,
  L2capStatusDelegate,
  RfcommChannelOptions,
} from "./types.js";

const log = logger("PROXY");

export interface ProxyHostOptions {
  /** Each takes one whole H4 packet, which is valid only during the call. Neither may refuse it. */
  sendToHost: (packet: Uint8Array) => void;
  sendToController: (packet: Uint8Array) => void;
  /** How many of the controller's buffers to keep for the proxy. The host is always left one. */
  leAclCreditsToReserve: number;
  brEdrAclCreditsToReserve: number;
}

function refuse(problem: string): ErrorStatus {
  log.warn("Invalid argument: %s", problem);
  return Status.INVALID_ARGUMENT;
}

/**
 * Sits between a Bluetooth host and its controller, and sends and receives on the host's connections without
 * the host noticing. Give it every packet in both directions. Any callback may call back into it.
 *
 * Each `acquire` method returns a channel or:
 * - INVALID_ARGUMENT: an option is out of range, the link is of the wrong kind, or another channel has the
 *   CID. The log says which.
 * - UNAVAILABLE: the link is not up, or is not among those that the proxy follows; or the proxy is closed.
 */
export class ProxyHost {
  readonly #links: Links;
  readonly #byHandle: Map<number, Link>;
  readonly #control: Control;
  #isClosed = false;

  constructor(options: ProxyHostOptions) {
    const {
      sendToHost,
      sendToController,
      leAclCreditsToReserve: le,
      brEdrAclCreditsToReserve: brEdr,
    } = options;
    if (typeof sendToHost !== "function" || typeof sendToController !== "function")
      throw new TypeError("sendToHost and sendToController must be functions");
    const problem =
      checkRange("leAclCreditsToReserve", le, 0, 0xffff) ??
      checkRange("brEdrAclCreditsToReserve", brEdr, 0, 0xffff);
    if (problem) throw new RangeError(problem);
    this.#links = new Links(sendToHost, sendToController, le, brEdr);
    this.#byHandle = this.#links.byHandle;
    this.#control = new Control(this.#links);
  }

  /** The most buffers that it takes from one pool, and so the most packets that it has in flight there. */
  static getNumSimultaneousAclSendsSupported(): number {
    return MAX_RESERVED;
  }

  /** The largest ACL packet that it makes, with the ACL header. Larger PDUs are fragmented. */
  static getMaxAclSendSize(): number {
    return ACL_DATA - 1 + MAX_PACKET_LENGTH;
  }

  /** The most links that it follows. */
  static getMaxNumAclConnections(): number {
    return MAX_LINKS;
  }

  /** Takes one whole H4 packet, and never changes it. One that makes no sense is forwarded as it is. */
  handleH4HciFromHost(packet: Uint8Array): void {
    const header = aclHeader(packet);
    const link = header < 0 ? undefined : this.#byHandle.get(header & HANDLE_MASK);
    if (link) link.toController.accept(packet);
    else if (packet[0] === PacketType.COMMAND && isWholePacket(packet)) this.#control.command(packet);
    else this.#links.sendToController(packet);
  }

  /** Takes one whole H4 packet, and never changes it. One that makes no sense is forwarded as it is. */
  handleH4HciFromController(packet: Uint8Array): void {
    const header = aclHeader(packet);
    const link = header < 0 ? undefined : this.#byHandle.get(header & HANDLE_MASK);
    if (link) return link.toHost.accept(packet);
    const row = completedRow(packet);
    if (row >= 0) this.#control.completedOnOneLink(packet, row);
    else if (packet[0] === PacketType.EVENT && isWholePacket(packet)) this.#control.event(packet);
    else this.#links.sendToHost(packet);
  }

  /** Notifications of one attribute on an LE link. The caller keeps each within the link's ATT MTU. */
  acquireGattNotifyChannel(options: GattNotifyChannelOptions): Result<L2capChannel> {
    const { connectionHandle, attributeHandle, onEvent } = options;
    const link = this.#linkFor(connectionHandle, checkNotify, attributeHandle);
    return isOk(link) ? new GattNotifyChannel(link, attributeHandle, onEvent) : link;
  }

  acquireBasicL2capChannel(options: BasicL2capChannelOptions): Result<L2capChannel> {
    const link = this.#linkFor(options.connectionHandle, checkBasic, options);
    return isOk(link) ? new BasicChannel(link, options) : link;
  }

  /** Takes over a credit-based channel that the host has opened, and has not sent or received on. */
  acquireL2capCoc(options: L2capCocOptions): Result<CreditBasedChannel> {
    const link = this.#linkFor(options.connectionHandle, checkCoc, options);
    return isOk(link) ? new Coc(link, options) : link;
  }

  /** Takes over the data of an RFCOMM channel that the host has opened. The host keeps the session. */
  acquireRfcommChannel(options: RfcommChannelOptions): Result<CreditBasedChannel> {
    const link = this.#linkFor(options.connectionHandle, checkRfcomm, options);
    return isOk(link) ? new RfcommChannel(link, options) : link;
  }

  /**
   * Sends one notification without a channel. Five can wait on each link.
   *
   * - OK
   * - UNAVAILABLE: the queue is full, the proxy has no LE buffers, or as for the `acquire` methods.
   * - INVALID_ARGUMENT: the value is over 512 bytes, or as for the `acquire` methods.
   */
  sendGattNotify(connectionHandle: number, attributeHandle: number, value: Uint8Array): Status {
    let channel = this.#byHandle.get(connectionHandle)?.notifier;
    // A run of notifications of one attribute is checked once.
    if (!channel || channel.attributeHandle !== attributeHandle || this.#isClosed) {
      const link = this.#linkFor(connectionHandle, checkNotify, attributeHandle);
      if (!isOk(link)) return link;
      channel = link.notifier ??= new GattNotifyChannel(link, attributeHandle, undefined);
      channel.attributeHandle = attributeHandle;
    }
    return channel.link.sender.total > 0 ? channel.write(value) : Status.UNAVAILABLE;
  }

  /** Calls the method of that name on a credit-based L2CAP channel, or returns NOT_FOUND. */
  sendAdditionalRxCredits(connectionHandle: number, localCid: number, additionalRxCredits: number): Status {
    const channel = this.#byHandle.get(connectionHandle)?.toHost.listeners.get(localCid);
    return channel instanceof Coc ? channel.sendAdditionalRxCredits(additionalRxCredits) : Status.NOT_FOUND;
  }

  /** The delegate hears of channels that are requested from now on. It stays through a reset. */
  registerL2capStatusDelegate(delegate: L2capStatusDelegate): void {
    const links = this.#links;
    if (!this.#isClosed && !links.delegates.includes(delegate))
      links.delegates = [...links.delegates, delegate];
  }

  unregisterL2capStatusDelegate(delegate: L2capStatusDelegate): void {
    this.#links.delegates = this.#links.delegates.filter((other) => other !== delegate);
  }

  /** Whether it was asked to reserve LE buffers, even if it has none yet. */
  hasSendLeAclCapability(): boolean {
    return this.#links.buffers.leWanted > 0;
  }

  hasSendBrEdrAclCapability(): boolean {
    return this.#links.buffers.brEdrWanted > 0;
  }

  /** How many of its LE buffers are empty: 0 until the host has read the controller's buffer size. */
  getNumFreeLeAclPackets(): number {
    return this.#links.buffers.le.free;
  }

  getNumFreeBrEdrAclPackets(): number {
    return this.#links.buffers.brEdr.free;
  }

  /** Forgets all links and buffers, and closes each channel with RESET. An HCI_Reset does this by itself. */
  reset(): void {
    this.#links.reset();
  }

  /**
   * Closes each channel with CHANNEL_CLOSED_BY_OTHER, and drops the delegates. It still forwards packets,
   * and still hides those of its own that are in flight.
   */
  close(): void {
    this.#isClosed = true;
    this.#links.delegates = [];
    this.#links.closeChannels();
  }

  #linkFor<T>(
    handle: number,
    check: (link: Link, options: T) => string | undefined,
    options: T,
  ): Result<Link> {
    const link = this.#isClosed ? undefined : this.#byHandle.get(handle);
    const problem = link ? check(link, options) : checkRange("connectionHandle", handle, 0, MAX_HANDLE);
    return problem ? refuse(problem) : (link ?? Status.UNAVAILABLE);
  }
}
