import { Cid, PDU_HEADER_SIZE } from "../l2cap/frame.js";
import { AclLink } from "../l2cap/link.js";
import type { AclSender } from "../l2cap/sender.js";
import type { Channel } from "./channel.js";
import { ToController, ToHost } from "./directions.js";
import type { GattNotifyChannel } from "./gatt-notify.js";
import type { Links } from "./links.js";
import { CompletionOrder } from "./order.js";
import { Signaling } from "./signaling.js";
import { AclTransportType, type L2capChannelEvent } from "./types.js";

/** The payload of a 2 KiB PDU. */
export const DEFAULT_MTU = 2048 - PDU_HEADER_SIZE;

/** A connection that the host and the proxy both send on. */
export class Link extends AclLink {
  readonly links: Links;
  readonly transport: AclTransportType;
  readonly sender: AclSender;
  readonly order: CompletionOrder;
  readonly toController: ToController = new ToController(this, true);
  readonly toHost: ToHost = new ToHost(this, false);
  readonly signaling: Signaling;
  /** Replaced on each change, so that a callback cannot upset a loop over it. */
  channels: readonly Channel[] = [];
  /** The channel behind `sendGattNotify`. */
  notifier: GattNotifyChannel | undefined;
  /** The largest payload to recombine: the most that any channel has needed. */
  maxPayloadSize = DEFAULT_MTU;
  isClosed = false;

  constructor(links: Links, handle: number, transport: AclTransportType) {
    super(handle);
    const isLe = transport === AclTransportType.LE;
    const { buffers } = links;
    this.links = links;
    this.transport = transport;
    this.sender = isLe ? buffers.le : buffers.brEdr;
    this.order = new CompletionOrder(isLe ? buffers.leWanted : buffers.brEdrWanted);
    this.signaling = new Signaling(this, isLe ? Cid.LE_SIGNALING : Cid.BR_EDR_SIGNALING);
    this.toController.listeners.set(this.signaling.cid, this.signaling);
    this.toHost.listeners.set(this.signaling.cid, this.signaling);
    this.sender.addLink(this);
  }

  override mayBeginPdu(): boolean {
    if (this.toController.isBetweenPdus) return true;
    this.toController.isProxyWaiting = true;
    return false;
  }

  override countPacket(): void {
    this.inFlight++;
    this.order.addOurs();
  }

  override onPduSent(): void {
    this.toController.drain();
  }

  /** Takes the controller's count of completed packets, and returns the count to tell the host. */
  complete(count: number): number {
    const ours = this.order.complete(count);
    if (ours > 0) this.sender.complete(this, ours);
    return ours < count ? this.toController.settle(count - ours) : 0;
  }

  /** Ends all traffic and frees the link's buffers. It calls nobody, so `announceClose` must follow. */
  close(): void {
    this.isClosed = true;
    this.sender.removeLink(this);
  }

  announceClose(event: L2capChannelEvent): void {
    for (const channel of this.channels) channel.closeWith(event);
    this.signaling.connections.closeAll();
  }
}
