// The two Relays of a link. They differ in how credits travel: Vol 4, Part E, sections 4.1.1 and 4.2.
import { EventCode } from "../hci/codes.js";
import { hostCompletedPacket, setHostCompleted } from "../hci/host-flow.js";
import { eventPacket, uint16 } from "../hci/packet.js";
import { Relay } from "./relay.js";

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
    const { links, handle } = this.link;
    links.sendToHost(
      eventPacket(EventCode.NUMBER_OF_COMPLETED_PACKETS, [1, ...uint16(handle), ...uint16(count)]),
    );
  }

  protected override afterPacket(): void {
    if (!this.isProxyWaiting) return;
    this.isProxyWaiting = false;
    this.link.sender.pump();
  }
}

export class ToHost extends Relay {
  /** It is taken away while in use, since a callback may bring another packet. */
  #spare: Uint8Array | undefined;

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
    const command = this.#spare ?? hostCompletedPacket();
    this.#spare = undefined;
    this.link.links.sendToController(setHostCompleted(command, this.link.handle, count));
    this.#spare = command;
  }
}
