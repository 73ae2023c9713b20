// The two Relays of a link. They differ in how credits travel: Vol 4, Part E, sections 4.1.1 and 4.2.
import { EventCode } from "../hci/codes.js";
import { hostCompletedPacket, setHostCompleted } from "../hci/host-flow.js";
import { eventPacket, uint16 } from "../hci/packet.js";
import { Relay } from "./relay.js";

export class ToController extends Relay {
  protected get isFlowControlled(): boolean {
    return true;
  }

  protected get senderCredits(): number {
    return this.link.links.buffers.hostTotal;
  }

  protected canForward(): boolean {
    const link = this.link;
    const limit = link.links.buffers.hostLimit;
    return !link.isMidPdu && (limit === 0 || link.links.hostInFlight < limit);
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
