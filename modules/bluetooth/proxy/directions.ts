// The two Relays of a link. They differ in how credits travel: Vol 4, Part E, sections 4.1.1 and 4.2.
import { EventCode, Opcode } from "../hci/codes.js";
import { commandPacket, eventPacket, uint16 } from "../hci/packet.js";
import type { Link } from "./link.js";
import { Relay } from "./relay.js";

/** The parameters of both Number Of Completed Packets and its Host counterpart, for one link. */
function completed(link: Link, count: number): number[] {
  return [1, ...uint16(link.handle), ...uint16(count)];
}

export class ToController extends Relay {
  /** Whether the proxy has been kept from sending by a PDU of the host's. */
  isProxyWaiting = false;

  protected get isFlowControlled(): boolean {
    return true;
  }

  protected get senderCredits(): number {
    return this.link.links.buffers.hostTotal;
  }

  protected canForward(): boolean {
    const { links, isMidPdu } = this.link;
    return !isMidPdu && (links.buffers.hostLimit === 0 || links.hostInFlight < links.buffers.hostLimit);
  }

  protected forward(packet: Uint8Array): void {
    this.link.order.sent++;
    this.link.links.sendToController(packet);
  }

  protected acknowledge(count: number): void {
    this.link.links.sendToHost(
      eventPacket(EventCode.NUMBER_OF_COMPLETED_PACKETS, completed(this.link, count)),
    );
  }

  protected override afterPacket(): void {
    if (!this.isProxyWaiting) return;
    this.isProxyWaiting = false;
    this.link.sender.pump();
  }
}

export class ToHost extends Relay {
  protected get isFlowControlled(): boolean {
    return this.link.links.isHostFlowControlOn;
  }

  protected get senderCredits(): number {
    return this.link.links.hostBufferCount;
  }

  protected canForward(): boolean {
    return true;
  }

  protected forward(packet: Uint8Array): void {
    this.link.links.sendToHost(packet);
  }

  protected acknowledge(count: number): void {
    const command = commandPacket(Opcode.HOST_NUMBER_OF_COMPLETED_PACKETS, completed(this.link, count));
    this.link.links.sendToController(command);
  }
}
