import { PacketBuffer } from "../../../bluetooth/hci/buffer.js";
import {
  ACL_DATA,
  COMMAND_PARAMETERS,
  PacketType,
  isWholePacket,
  packetSize,
} from "../../../bluetooth/hci/packet.js";
import type { HciTransport } from "../../../bluetooth/hci/transport.js";
import { copyBytes } from "../../../bytes/kernels.js";
import { logger } from "../../../log/index.js";
import { Status } from "../../../status/index.js";
import { type FunctionBuilder, type OutEndpoint, TransferType } from "../../index.js";
import { TYPE_SIZE } from "./to-host.js";

const log = logger("USB");

export const MAX_COMMAND_SIZE = COMMAND_PARAMETERS - TYPE_SIZE + 255;

/** Commands and ACL data from the host. One of each may wait here for the transport. */
export class ToController {
  readonly acl: OutEndpoint;
  readonly #transport: HciTransport;
  readonly #maxAclSize: number;
  readonly #commandBuffer = new PacketBuffer();
  readonly #aclBuffer = new PacketBuffer();
  #waitingCommand: Uint8Array | undefined;
  #waitingAcl: Uint8Array | undefined;
  /** How much of the ACL packet has come, counting its type byte, and how much its header promises. */
  #received = TYPE_SIZE;
  #size = 0;

  constructor(builder: FunctionBuilder, transport: HciTransport, maxAclLength: number) {
    this.#transport = transport;
    this.#maxAclSize = ACL_DATA + maxAclLength;
    this.acl = builder.addOutEndpoint({
      type: TransferType.Bulk,
      maxTransferSize: this.#maxAclSize - TYPE_SIZE,
      onReady: () => this.#nextAcl(),
      onReceive: (data) => this.#onAcl(data),
    });
  }

  reset(): void {
    this.#waitingCommand = this.#waitingAcl = undefined;
  }

  /** Returns false if the command is malformed, if one is already waiting, or if the transport refuses it. */
  sendCommand(data: Uint8Array): boolean {
    if (this.#waitingCommand) return false;
    const bytes = this.#commandBuffer.reserve(TYPE_SIZE + data.length);
    bytes[0] = PacketType.COMMAND;
    copyBytes(bytes, TYPE_SIZE, data, 0, data.length);
    const packet = this.#commandBuffer.view(TYPE_SIZE + data.length);
    if (!isWholePacket(packet)) return false;
    const status = this.#transport.send(packet);
    if (status === Status.UNAVAILABLE) this.#waitingCommand = packet;
    return status === Status.OK || status === Status.UNAVAILABLE;
  }

  pump(): void {
    if (this.#waitingCommand && this.#transport.send(this.#waitingCommand) === Status.UNAVAILABLE) return;
    this.#waitingCommand = undefined;
    if (!this.#waitingAcl || this.#transport.send(this.#waitingAcl) === Status.UNAVAILABLE) return;
    this.#waitingAcl = undefined;
    this.#nextAcl();
  }

  /** Hosts do not end a packet with an empty one, so read its header first, and then exactly the rest. */
  #nextAcl(): void {
    this.#received = TYPE_SIZE;
    if (!this.#waitingAcl) this.acl.receive(this.acl.maxPacketSize);
  }

  #onAcl(data: Uint8Array): void {
    const { acl } = this;
    const start = this.#received;
    const end = (this.#received += data.length);
    if (start === TYPE_SIZE || end <= this.#maxAclSize) {
      const bytes = this.#aclBuffer.reserve(end);
      bytes[0] = PacketType.ACL;
      copyBytes(bytes, start, data, 0, data.length);
      this.#size = packetSize(bytes, end);
    }
    const asked = start === TYPE_SIZE ? acl.maxPacketSize : Math.min(this.#size - start, acl.maxTransferSize);
    if (end < this.#size && data.length >= asked) {
      acl.receive(Math.min(this.#size - end, acl.maxTransferSize));
    } else if (end === this.#size && end <= this.#maxAclSize) {
      this.#waitingAcl = this.#aclBuffer.view(end);
      this.pump();
    } else {
      // A transfer holds one packet (section 2.1), so one that is cut short, or too long, ends here.
      if (end > TYPE_SIZE) log.warn("Dropped %d bytes of bad ACL data from the host", end - TYPE_SIZE);
      this.#nextAcl();
    }
  }
}
