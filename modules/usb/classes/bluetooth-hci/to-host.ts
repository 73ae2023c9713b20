import { EventCode } from "../../../bluetooth/hci/codes.js";
import { ACL_DATA, EVENT_PARAMETERS, PacketType, eventPacket } from "../../../bluetooth/hci/packet.js";
import type { HciTransport } from "../../../bluetooth/hci/transport.js";
import { Status } from "../../../status/index.js";
import { type FunctionBuilder, type InEndpoint, TransferType } from "../../index.js";

/** USB has an endpoint for each kind of packet, and so no type byte. */
export const TYPE_SIZE = 1;
const MAX_EVENT_SIZE = EVENT_PARAMETERS - TYPE_SIZE + 255;

/** Events and ACL data for the host. One packet waits here, and the rest in the transport. */
export class ToHost {
  readonly events: InEndpoint;
  readonly acl: InEndpoint;
  readonly #transport: HciTransport;
  readonly #terminatesEvents: boolean;
  #waiting: Uint8Array | undefined;
  #hasHost = false;
  #isLossOwed = false;

  constructor(
    builder: FunctionBuilder,
    transport: HciTransport,
    { maxAclLength, eventPacketSize }: { maxAclLength: number; eventPacketSize: number },
  ) {
    const pump = (): void => this.pump();
    this.#transport = transport;
    this.#terminatesEvents = eventPacketSize > 16;
    this.events = builder.addInEndpoint({
      type: TransferType.Interrupt,
      maxPacketSize: eventPacketSize,
      maxTransferSize: MAX_EVENT_SIZE,
      onReady: pump,
      onSent: pump,
    });
    this.acl = builder.addInEndpoint({
      type: TransferType.Bulk,
      maxTransferSize: ACL_DATA - TYPE_SIZE + maxAclLength,
      onReady: pump,
      onSent: pump,
    });
  }

  /** A host begins with HCI_Reset, so what came before it is of no use, and must not block the transport. */
  reset(hasHost: boolean): void {
    this.#hasHost = false;
    this.pump();
    this.#isLossOwed = false;
    this.#hasHost = hasHost;
  }

  /** Sends a Hardware Error event, at which hosts reset the controller and count their credits afresh. */
  reportLoss(): void {
    this.#isLossOwed = true;
    this.pump();
  }

  pump(): void {
    for (;;) {
      if (this.#isLossOwed && this.#hasHost && this.events.isReady) {
        this.#isLossOwed = false;
        this.#send(eventPacket(EventCode.HARDWARE_ERROR, [0]));
      }
      const packet = (this.#waiting ??= this.#transport.receive());
      if (!packet) return;
      const status = this.#hasHost ? this.#send(packet) : Status.OK;
      if (status === Status.UNAVAILABLE) return;
      if (status !== Status.OK) this.#isLossOwed = true;
      this.#waiting = undefined;
    }
  }

  #send(packet: Uint8Array): Status {
    if (packet[0] === PacketType.EVENT)
      return this.events.send(packet, TYPE_SIZE, packet.length, this.#terminatesEvents);
    if (packet[0] !== PacketType.ACL) return Status.OK;
    // Data must not overtake the event that announces its connection.
    return this.events.isReady ? this.acl.send(packet, TYPE_SIZE, packet.length, true) : Status.UNAVAILABLE;
  }
}
